/* The solver: the levels of a run, which it advances to a time without touching a file. */
#pragma once

#include "solver/level.h"

typedef struct {
    const Team *team;
    const Problem *problem;
    BoundaryData boundary;
    Lookahead lookahead;
    int count;
    Placement placement[MAX_LEVELS];
    Level level[MAX_LEVELS];
    Gpu *gpu; /* NULL unless it steps on one */

    /* Since it was created. */
    double cell_steps, finest_steps;
    StepSeconds seconds;
} Ladder;

/* Whoever follows the finest level. After each of its steps it says whether to go on, which must be
 * the same on all ranks. */
typedef struct {
    void *context;
    bool (*after_step)(void *context);
} Client;

/* These are collective, and give the same result on every rank. */

/* Refuses more ranks than the grid can take, and more memory than there is. */
bool ladder_create(Ladder *ladder, const Problem *problem, BoundaryData boundary, const Team *team,
                   Error *error);
void ladder_free(Ladder *ladder);

/* Readies levels whose state has been set: lets the model check it, fills their ghosts and bounds
 * their steps. */
bool ladder_admit(Ladder *ladder, Model *model, Error *error);

/* If the problem asks for a GPU, moves the admitted levels there, unless they are. */
bool ladder_use_gpu(Ladder *ladder, Error *error);

/* Brings the solution from the GPUs, if there are any. Nothing may read it before. False only if
 * one has failed. */
bool ladder_fetch(Ladder *ladder, Error *error);

/* A fraction of a second's work towards that time, or less if the client, which may be NULL, says
 * so. The finest level leads, and the others follow as far as their whole steps fit. False if the
 * finest fails; any other is given up, with a warning. */
bool ladder_take_round(Ladder *ladder, double target, const Client *client, Error *error);

/* Takes all levels to exactly that time. */
bool ladder_advance(Ladder *ladder, double target, Error *error);

/* The step halfway through the run, if the coarsest level's state were to stay, on this grid. */
double ladder_typical_step(const Ladder *ladder, const Grid *grid);

/* Whether this rank's node has the memory, which differs from node to node. */
bool ladder_fits(const Ladder *ladder, Error *error);

/* These are not collective. */

/* A ladder without its levels, which serves for sizes alone: that of so many ranks. */
bool ladder_outline(Ladder *ladder, const Problem *problem, BoundaryData boundary, const Team *team,
                    int ranks, Error *error);

static inline const Level *ladder_finest(const Ladder *ladder) {
    return &ladder->level[ladder->count - 1];
}

/* The time of the living level that is furthest behind, and of the one that is furthest ahead. */
double ladder_time(const Ladder *ladder);
double ladder_reached(const Ladder *ladder);

/* The cells of all levels. */
double ladder_cells(const Ladder *ladder);

/* Whether the levels keep their initial state, for the sake of fixed boundaries. */
static inline bool ladder_keeps_start(const Ladder *ladder) {
    return grid_has_fixed_boundary(&ladder->problem->config.grid) && !ladder->boundary.fill;
}

static inline double ladder_seconds(const Ladder *ladder) {
    return ladder->seconds.kernel + ladder->seconds.halo + ladder->seconds.reduction;
}

/* The memory that the levels take on the busiest rank, and of its GPU. */
double ladder_bytes(const Ladder *ladder);
double ladder_gpu_bytes(const Ladder *ladder);
