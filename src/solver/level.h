/* One resolution of a run, on this rank: its block, its ghosts and its clock. */
#pragma once

#include "base/ledger.h"
#include "config/problem.h"
#include "parallel/partition.h"
#include "scheme/stepper.h"

/* Wall-clock seconds spent stepping, by phase. */
typedef struct {
    double kernel, halo, reduction;
} StepSeconds;

/* Where the ghosts of fixed boundaries come from. */
typedef struct {
    /* Sets a box of a field to the state at time t. If NULL, the ghosts follow from the edges of
     * the initial state. */
    bool (*fill)(const void *context, const Stepper *stepper, const Box *box, double t,
                 const Field *field, Error *error);
    const void *context;
    bool depends_on_t;
} BoundaryData;

/* What the ranks agree on in each step, by taking the largest of every member. An unphysical state
 * travels in it as an infinite rate. */
typedef struct {
    Bounds bounds;
    double request; /* the caller's own: set it before the step, and read it afterwards */
} Consensus;

typedef struct {
    const Team *team;
    const Problem *problem;
    const BoundaryData *boundary;
    int depth; /* 0 is the coarsest */
    Stepper stepper;
    Halo *halo;

    /* The ghosts of fixed boundaries, and the time they are for. Without their data, `start` keeps
     * the initial state, from whose edges they come. */
    Field held, start;
    double held_time, held_crossing;
    Error *fault; /* set if the initial formulas have failed at a later time */

    double t, dt, steps; /* dt is the last step */
    double failed_at;    /* the time at which it was given up, or NaN */
    Consensus consensus;
    double longest_step; /* that the state allows; 0 if it is not physical */
    const char *limit;   /* what sets it */
    StepSeconds waited;  /* for ghosts and for the consensus, in the last step */
} Level;

void level_create(Level *level, const Team *team, const Problem *problem,
                  const BoundaryData *boundary, const Partition *partition, int depth);
void level_free(Level *level);

/* The most memory that the level takes on one rank. */
double level_bytes(const Problem *problem, const BoundaryData *boundary, const Block *block,
                   const int ranks[3]);

/* A level that has failed stays at its last time, and its state means nothing. The finest is never
 * given up: its failure is the run's. */
static inline bool level_lives(const Level *level) {
    return isnan(level->failed_at);
}

/* Takes the state that has just been set as the initial one. */
void level_start(Level *level);

/* Saves or restores the level's clock and outflows. Collective. */
void level_keep(Level *level, const Team *team, Ledger *ledger);

/* Readies a state that has just been set, and bounds its step. Collective. */
void level_prepare(Level *level);

/* Takes one step, and bounds the next. Collective. */
void level_advance(Level *level, double dt, double t_next, StepSeconds *seconds);
