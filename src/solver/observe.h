/* The fields of a level. They are computed when they are asked for, and never stored. */
#pragma once

#include "solver/level.h"

/* Some of a model's fields. Start from {0}. */
typedef struct {
    int count, field[MAX_SLOTS];
    bool wanted[MAX_SLOTS]; /* by slot */
} Selection;

/* Adds a field, unless it is there, and returns its place in the selection. */
int selection_add(Selection *selection, const Model *model, int field);

/* All the fields that have any of these roles. */
Selection selection_of_role(const Model *model, unsigned roles);

typedef struct {
    const double *field[MAX_SLOTS]; /* the values along the strip, by place in the selection */
    ALIGNED Row slots[MAX_SLOTS], gradients[GRADIENT_ROWS];
} Observation;

/* On a strip of the block. Among the ghosts only the fields that take no gradients are right. */
void level_observe(const Level *level, const Selection *selection, const Strip *strip,
                   Observation *observation);

/* The selection, of at most as many fields as the model has variables, on the block and one layer
 * above it. It borrows a stage's memory, and lasts until the next call or step. */
const Field *level_gather(const Level *level, const Selection *selection);
