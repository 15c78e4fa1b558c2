/* What a run will cost, found on small stand-ins for its grid. Only the last function is
 * collective. */
#pragma once

#include "analysis/freezeout.h"
#include "initial/initial_data.h"

typedef struct {
    StepLimit first[MAX_LEVELS];
    double typical_dt;             /* see ladder_typical_step */
    double steps[MAX_LEVELS], end; /* until that time, if no output shortens them */
    bool stiff;                    /* the sources more than halve the finest level's first step */
    double speed;    /* in cell-steps per second on one core, or 0 if it is not known */
    double elements; /* that the freeze-out surface will gain, or NaN if that is not known */
    double busiest;  /* the largest share of them that one rank finds */
    Text model;      /* ModelKind.describe, to be freed */
} Forecast;

/* From a ladder that exists, as if its steps stayed as they are. */
Forecast forecast_from_ladder(const Ladder *ladder);

/* Follows a coarse stand-in for a moment, and counts the steps that the real grid would take and
 * the surface that it would find, with so many ranks along each axis. */
bool forecast_steps(Forecast *forecast, const Problem *problem, const InitialData *data,
                    const int ranks[3], Error *error);

/* Times a stand-in that is shaped like this block, and large enough to leave the cache. */
void forecast_speed(Forecast *forecast, const Problem *problem, const InitialData *data,
                    const Block *block);

/* The rest of a run whose freeze-out has begun, on a stand-in that takes over its state. The result
 * is for rank 0, and has no text. */
Forecast forecast_rest(const Ladder *ladder, const Freezeout *freezeout);
