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

typedef struct {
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

    double t, dt, steps;  /* dt is the last step */
    double longest_step;  /* that the state allows; 0 if it is not physical */
    const char *limit;    /* what sets it */
    double ghost_seconds; /* spent on ghosts in the last step */
} Level;

void level_create(Level *level, const Problem *problem, const BoundaryData *boundary,
                  const Partition *partition, int depth);
void level_free(Level *level);

/* The most memory that the level takes on one rank. */
double level_bytes(const Problem *problem, const BoundaryData *boundary, const Block *block);

/* Takes the state that has just been set as the initial one. */
void level_start(Level *level);

/* Saves or restores the level's clock and outflows. Collective. */
void level_keep(Level *level, const Team *team, Ledger *ledger);

/* Readies a state that has just been set. Collective. */
void level_prepare(Level *level);

/* Takes one step. Collective. */
void level_advance(Level *level, double dt, double t_next, StepSeconds *seconds);

/* This rank's bounds on the next step. */
Bounds level_bounds(const Level *level);

/* Sets longest_step from the bounds over all ranks. */
void level_limit_step(Level *level, Bounds bounds);
