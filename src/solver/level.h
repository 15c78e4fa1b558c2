/* One resolution of a run, on this rank: its block, its ghosts and its clock. */
#pragma once

#include "config/problem.h"
#include "initial/initial_state.h"
#include "parallel/partition.h"

/* Wall-clock seconds by phase. */
typedef struct {
    double setup, kernel, halo, reduction, diagnostics, snapshots, checkpoints;
} Seconds;

typedef struct {
    const Problem *problem;
    int depth; /* 0 is the coarsest */
    Stepper stepper;
    Halo *halo;
    Field observed; /* the model's observables, once level_observe has been called */

    /* The ghosts of fixed boundaries, and the time they are for. With initial.file, `start` keeps
     * the initial state, from whose edges they come. */
    Field held, start;
    double held_time, held_crossing;
    Error *fault; /* set if the initial formulas have failed at a later time */

    double t, dt, steps;  /* dt is the last step */
    double longest_step;  /* that the state allows; 0 if it is not physical */
    const char *limit;    /* what sets it */
    double ghost_seconds; /* spent on ghosts in the last step */
} Level;

void level_create(Level *level, const Problem *problem, const Partition *partition, int depth);
void level_free(Level *level);

/* The most memory that the level takes on one rank. */
double level_bytes(const Problem *problem, const Block *block);

/* Sets the state from the initial data. */
bool level_start(Level *level, Resolution *resolution, Error *error);

/* Readies a state that has just been set. Collective. */
void level_prepare(Level *level);

/* Takes one step. Collective. */
void level_advance(Level *level, double dt, double t_next, Seconds *seconds);

/* This rank's bounds on the next step. */
Bounds level_bounds(const Level *level);

/* Sets longest_step from the bounds over all ranks. */
void level_limit_step(Level *level, Bounds bounds);

/* Fills `observed`, on the block and one layer above it. */
void level_observe(Level *level);

/* False if this rank has a point that is not physical; the error says where and why. */
bool level_check(const Level *level, Error *error);
