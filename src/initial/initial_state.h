/* The evolved variables that the initial data give on part of a block. */
#pragma once

#include "initial/initial_data.h"
#include "scheme/stepper.h"

/* How well the grid resolves the data: the largest change from one point to the next, and the
 * largest error of its second-order estimate, with that one's indices in the grid. */
typedef struct {
    double error, index[3], change;
} Resolution;

/* Walks through a box in slices along the last axis, whose samples take little memory. Start from
 * {0}; false at the end. */
bool initial_next_slice(const Grid *grid, const Box *box, Box *slice);

/* Fills a box of the field: the block's interior, or the ghosts of a fixed boundary. The result at
 * a point does not depend on the partition. `resolution` may be NULL. */
bool initial_state(const InitialData *data, const Stepper *stepper, const Box *box,
                   const Instant *at, const Field *field, Resolution *resolution, Error *error);
