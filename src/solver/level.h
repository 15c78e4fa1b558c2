/* One resolution of a run, on this rank: its block, its ghosts and its clock. The ranks of its crew
 * step it. The others hold an empty block, with which they take part in its analysis and output. */
#pragma once

#include "base/ledger.h"
#include "config/problem.h"
#include "gpu/mirror.h"
#include "parallel/partition.h"
#include "parallel/transfer.h"
#include "scheme/step.h"
#include "solver/step_limit.h"

/* Wall-clock seconds spent stepping, by phase. */
typedef struct {
    double kernel, halo, reduction;
} StepSeconds;

/* The first unphysical state that a rank has met. */
typedef struct {
    double t;
    bool external; /* the data of a fixed boundary have failed, or the GPU has; or else */
    int index[3];  /* this point of the block has */
    Error error;
} Failure;

typedef struct {
    const Team *team; /* all ranks */
    const Problem *problem;
    const Lookahead *lookahead;
    int depth; /* 0 is the coarsest */
    Partition partition;
    Stepper stepper;
    Edges edges;
    Halo *halo;
    Gpu *gpu;             /* NULL unless it steps on one */
    Mirror *mirror;       /* its block there */
    Transfer *to_coarser; /* of the points that the level before it has too */
    Field start;          /* the initial state, if fixed boundaries have no other data */

    double t, dt, steps; /* dt is the last step */
    double failed_at;    /* the time at which it was given up, or NaN */
    double longest_step; /* that the agreed bounds allow; 0 if the state is not physical */
    Failure *failure;    /* or NULL */

    /* The crew agrees on the largest of its bounds, after some of the steps. An unphysical state
     * travels in them as an infinite rate. */
    double agreed_at, agrees_at; /* the last such step, and the next */
    Bounds proposal;
    Reduction reduction; /* of the proposal, while it is under way */
    StepSeconds waited;  /* for ghosts and for that, in the last step */
} Level;

/* These two are collective over the team. `coarser` is the level before it, or NULL. */
void level_create(Level *level, const Level *coarser, const Team *team, const Problem *problem,
                  const BoundaryData *boundary, const Lookahead *lookahead,
                  const Placement *placement);
void level_free(Level *level);

/* The most memory that the level takes on one rank. */
double level_bytes(const Problem *problem, const BoundaryData *boundary, int depth,
                   const Placement *placement);

/* Whether this rank is of the crew. */
static inline bool level_is_here(const Level *level) {
    return level->partition.crew.size > 0;
}

/* A level that has failed stays at its last time, and its state means nothing. The finest is never
 * given up: its failure is the run's. */
static inline bool level_lives(const Level *level) {
    return isnan(level->failed_at);
}

/* For a state that is set, and not stepped to. */
void level_set_time(Level *level, double t);

/* Takes the state that has just been set as the initial one. */
void level_start(Level *level);

/* Saves or restores the level's clock and outflows. Collective over the team. */
void level_keep(Level *level, Ledger *ledger);

/* Tells every rank the clocks of the levels whose crews it is not of. Collective over the team. */
void levels_share_clocks(Level *levels, int count);

/* Readies a state that has just been set, and bounds its step. Collective over the crew. */
void level_prepare(Level *level);

/* Moves a prepared level to a GPU, whose memory gpu_error then speaks of. Collective over the crew.
 */
void level_use_gpu(Level *level, Gpu *gpu);

/* A GPU runs behind its host. This waits for it, and takes its sums and any failure. The second
 * also brings the solution to the host. Neither is collective. */
void level_settle(Level *level);
void level_fetch(Level *level);

/* Takes one step, and bounds the next. Collective over the crew. */
void level_advance(Level *level, double dt, double t_next, StepSeconds *seconds);

/* What the level's state would give on a grid of another spacing, under the metric of another time.
 * Collective over the team. */
Bounds level_bounds_on(const Level *level, const Grid *grid, double t);
