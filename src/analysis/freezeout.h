/* The freeze-out surface of the finest level, found from its Landau-frame fields while it steps. */
#pragma once

#include "analysis/isotherm.h"
#include "solver/ladder.h"
#include "solver/observe.h"

extern const KeySet freezeout_keys;

/* The surface's temperature, or NaN if the run has none. */
double freezeout_temperature(const Problem *problem);

typedef struct {
    const Team *team;
    const Level *level; /* NULL if the run has no freeze-out, and then the functions do nothing */
    Isotherm isotherm;
    double corona_T; /* or infinity */
    double cold;     /* points below this temperature have no weight */

    /* The model's fields that a slice is made from. */
    Selection temperature, landau;
    int place[SLICE_VARIABLES]; /* in `landau`, or -1 for a component that vanishes */
    Slice spare;

    /* A checkpoint keeps these. */
    Slice last;
    Rows elements;
    double end;       /* when the run ends, once all of the fluid has frozen out; else infinity */
    double edge_time; /* when hot fluid first touched an open edge of the grid, or NaN */

    /* Set by freezeout_finish. The volume is the integral of u.dSigma. */
    bool finished;
    double count, volume, last_time, unmatched_share;
} Freezeout;

/* Refuses a threshold that the model or its equation of state cannot serve. Not collective. */
bool freezeout_create(Freezeout *freezeout, const Ladder *ladder, Error *error);
void freezeout_free(Freezeout *freezeout);

/* The memory of a rank with this block of the finest level, and so many elements. */
double freezeout_bytes(const Problem *problem, const Block *block, double elements);

/* At the Courant limit, one step more than there are axes takes light less than a cell. */
static inline int freezeout_steps_per_slice(const Grid *grid) {
    return grid->axes + 1;
}

/* The elements that could be added by that time: one in every cell, between any two slices, if the
 * steps stay as they are. Not collective. */
double freezeout_most_to_come(const Freezeout *freezeout, double end);

/* The rest are collective, but for the report. Call this one before a job's first step. */
void freezeout_begin(Freezeout *freezeout);

/* Whether freezeout_follow would take a slice after this step. Not collective. */
bool freezeout_is_due(const Freezeout *freezeout);

/* Call after every step of the finest level. True when the last of the fluid has just frozen out,
 * and none is being heated towards freeze-out again. */
bool freezeout_follow(Freezeout *freezeout, const Ladder *ladder);

/* Takes the surface up to the level's time, and sums it up. */
void freezeout_finish(Freezeout *freezeout);

void freezeout_keep(Freezeout *freezeout, Ledger *ledger);

static inline bool freezeout_is_complete(const Freezeout *freezeout) {
    return freezeout->level && isfinite(freezeout->end);
}

/* Appends lines on a finished surface, and on how far to trust it. */
void freezeout_report(const Freezeout *freezeout, Text *text);
