/* The levels of a run. Their partitions nest, so norms between them need no data to move. */
#pragma once

#include "solver/level.h"

typedef struct {
    const Team *team;
    Partition partition;
    int count;
    Level level[MAX_LEVELS];
} Ladder;

/* All of these are collective, and give the same result on every rank. */

/* Refuses more ranks than the grid can take, and more memory than there is. */
bool ladder_create(Ladder *ladder, const Problem *problem, const Team *team, Error *error);
void ladder_free(Ladder *ladder);

/* Sets every level from the initial data, with a warning if the grid does not resolve them. */
bool ladder_start(Ladder *ladder, Text *notes, Error *error);

/* Readies levels whose state has been set: checks the fluid over the temperatures that they hold,
 * fills their ghosts and bounds their steps. */
bool ladder_admit(Ladder *ladder, Fluid *fluid, Error *error);

/* What a rank may ask of all the others, in the reduction of the time step. */
typedef enum { NO_INTERRUPT, CHECKPOINT_DUE, OUT_OF_TIME, SIGNALLED } Interrupt;

/* Steps one level towards a time, which it will reach exactly. *interrupt becomes the strongest of
 * the ranks' interrupts. */
bool ladder_step(Ladder *ladder, Level *level, double target, Interrupt *interrupt,
                 Seconds *seconds, Error *error);

/* These three are not collective. */
static inline Level *ladder_finest(Ladder *ladder) {
    return &ladder->level[ladder->count - 1];
}

/* The depth of the level that is furthest behind in time; the coarsest, among equals. */
int ladder_laggard(const Ladder *ladder);

/* The memory that all levels take on a rank that has this block of the coarsest. */
double ladder_bytes(const Problem *problem, const Block *coarsest);
