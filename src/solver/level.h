/* One resolution of a run, on this rank: its block, its ghosts and its clock. */
#pragma once

#include "base/ledger.h"
#include "config/problem.h"
#include "parallel/partition.h"
#include "scheme/step.h"
#include "solver/lookahead.h"

/* Wall-clock seconds spent stepping, by phase. */
typedef struct {
    double kernel, halo, reduction;
} StepSeconds;

/* The longest step that a level may take, and what sets it. */
typedef enum { BY_CFL, BY_SOURCES, BY_MAX_DT, BY_METRIC, BY_BOUNDARIES } Limit;

typedef struct {
    double dt;
    Limit limit;
} StepLimit;

/* What the ranks agree on in each step, by taking the largest of every member. An unphysical state
 * travels in it as an infinite rate. */
typedef struct {
    Bounds bounds;
    double request; /* the caller's own: set it before the step, and read it afterwards */
} Consensus;

typedef struct {
    const Team *team;
    const Problem *problem;
    const Lookahead *lookahead;
    int depth; /* 0 is the coarsest */
    Stepper stepper;
    Edges edges;
    Halo *halo;
    Field start; /* the initial state, if fixed boundaries have no other data */

    double t, dt, steps; /* dt is the last step */
    double failed_at;    /* the time at which it was given up, or NaN */
    Consensus consensus;
    Reduction reduction; /* of the consensus, while it is under way */
    double longest_step; /* that the state allows; 0 if it is not physical */
    StepSeconds waited;  /* for ghosts and for the consensus, in the last step */
} Level;

void level_create(Level *level, const Team *team, const Problem *problem,
                  const BoundaryData *boundary, const Lookahead *lookahead,
                  const Partition *partition, int depth);
void level_free(Level *level);

/* The most memory that the level takes on one rank. */
double level_bytes(const Problem *problem, const BoundaryData *boundary, const Block *block,
                   const int ranks[3]);

/* A level that has failed stays at its last time, and its state means nothing. The finest is never
 * given up: its failure is the run's. */
static inline bool level_lives(const Level *level) {
    return isnan(level->failed_at);
}

/* For a state that is set, and not stepped to. */
void level_set_time(Level *level, double t);

/* Takes the state that has just been set as the initial one. */
void level_start(Level *level);

/* Saves or restores the level's clock and outflows. Collective. */
void level_keep(Level *level, const Team *team, Ledger *ledger);

/* Readies a state that has just been set, and bounds its step. Collective. */
void level_prepare(Level *level);

/* Takes one step, and bounds the next. Collective. */
void level_advance(Level *level, double dt, double t_next, StepSeconds *seconds);

/* For a state with these bounds, at the level's time. */
StepLimit level_step_limit(const Level *level, Bounds bounds);

/* What the level's state would give on a grid of another spacing, under the metric of another time.
 * Collective. */
Bounds level_bounds_on(const Level *level, const Grid *grid, double t);
double level_step_on(const Level *level, const Grid *grid, double t);
