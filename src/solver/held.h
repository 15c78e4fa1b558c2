/* The ghosts of fixed boundaries, on one block. */
#pragma once

#include "scheme/stepper.h"

/* Where they come from. */
typedef struct {
    /* Sets a box of a field to the state at time t. If NULL, the ghosts follow from the edges of
     * the initial state. */
    bool (*fill)(const void *context, const Stepper *stepper, const Box *box, double t,
                 const Field *field, Error *error);
    const void *context;
    bool depends_on_t;
} BoundaryData;

/* The model's samples on one edge of the initial state. */
typedef struct {
    Box box; /* the block's outer layer with its neighbours along the edge, and perhaps ghosts */
    double *samples;
} Edge;

typedef struct {
    const BoundaryData *data;
    Field ghosts;          /* has no memory if no boundary is fixed */
    double time, crossing; /* that the ghosts are for, or NaN; and their Bounds.crossing */
    Edge edge[3][2];       /* by axis and side, if the data have no `fill` */
} Held;

Held held_create(const BoundaryData *data, const Block *block, int variables);
void held_free(Held *held);

/* For data without `fill`. The initial state must have its ghosts from the other ranks. */
bool held_take_edges(Held *held, const Stepper *stepper, const Keys *keys, const Field *start,
                     Error *error);

/* Brings the ghosts to the time t. */
bool held_update(Held *held, const Stepper *stepper, double t, Error *error);
