/* The fields of a level. They are computed when they are asked for, and never stored. */
#pragma once

#include "solver/level.h"

/* Some of a model's fields. Start from {0}. */
typedef struct {
    int count, field[MAX_SLOTS];
    bool wanted[MAX_SLOTS]; /* by slot */
    bool gradients;         /* whether any of them takes some */
} Selection;

/* Adds a field, unless it is there, and returns its place in the selection. */
int selection_add(Selection *selection, const Model *model, int field);

/* All the fields that have any of these roles. */
Selection selection_of_role(const Model *model, unsigned roles);

/* Marks the fields that a key lists by name, or as `all`. */
bool fields_from_key(const Problem *problem, const char *key, bool listed[MAX_SLOTS], Error *error);

typedef struct {
    const double *field[MAX_SLOTS]; /* the values along the strip, by place in the selection */
    ALIGNED Row slots[MAX_SLOTS], gradients[GRADIENT_ROWS];
} Observation;

/* On a strip of the block. Among the ghosts, only POINTWISE fields may be asked for. */
void level_observe(const Level *level, const Selection *selection, const Strip *strip,
                   Observation *observation);

/* A stage's memory, with room for Model.transported fields. It lasts until the next step. */
static inline const Field *level_scratch(const Level *level) {
    return &level->stepper.state[1];
}

/* The selection on the block, in the scratch memory. */
const Field *level_gather(const Level *level, const Selection *selection);
