/* What the host and the GPU's threads tell each other. Every pointer in it is the GPU's. */
#pragma once

#include "scheme/edges/edges.h"

/* The functions of threads.c that the host launches, each with one Launch. */
#define GPU_ENTRIES(X)                                                                             \
    X(advance_limited) X(advance_weno) X(close_points) X(fill_edges) X(pack) X(unpack)
#define ENTRY_NUMBER(name) ENTRY_##name,
typedef enum { GPU_ENTRIES(ENTRY_NUMBER) ENTRIES } Entry;

/* What the threads find. They share out the slots, so that few wait for the same one. */
enum { TALLY_SLOTS = 128 };

typedef struct {
    double bounds[BOUNDS][TALLY_SLOTS];
    double outflow[MAX_CONSERVED][TALLY_SLOTS], departed[DEPARTURES][TALLY_SLOTS];

    /* The first step that left an unphysical state, or 0, and its end. The host may be some steps
     * ahead, so later launches do nothing, and the state stays to be explained. */
    double failed_step, failed_at;
} Findings;

/* A metric that is the same everywhere, as rows that reach beyond any point's stencil. */
enum { STENCIL_REACH = 8 };
typedef double UniformGeometry[GEOMETRY_ROWS][2 * STENCIL_REACH];

typedef struct {
    Stepper stepper;
    Stage stage;   /* but for its pointers to the rest of this */
    Field in, out; /* its fields; fill_edges, pack and unpack work on `out` */
    Box box;       /* has a thread for each point */
    double step;   /* the number of the step */
    Findings *findings;
    const double *from, *to; /* the stage's UniformGeometry */

    Field held;
    GhostRule rule[3][2];
    GhostKind kind;

    double *dense; /* the box's values, one variable after the other */
} Launch;

_Static_assert(sizeof(Launch) <= 4096, "a launch's arguments have 4 KiB at most");
