/* Interpolation of an array along one of its axes, from a file's points to the grid's. */
#pragma once

#include "mesh/grid.h"

/* A file's points along one axis. */
typedef struct {
    int count;
    double *x;
    double period; /* if they are continued periodically, else 0 */
} Nodes;

/* Refuses points that do not increase or do not cover the axis, and sets the period. */
bool nodes_fit(Nodes *nodes, const Axis *axis, Error *error);

/* Two ranges of nodes, from <= i < to, taken one after the other. They are apart only where the
 * positions wrap around. */
typedef struct {
    int from[2], to[2];
} Spans;

Spans nodes_needed(const Nodes *nodes, const double *positions, int count);
int spans_length(const Spans *spans);
int spans_place(const Spans *spans, int node);

/* `known` has the shape `extent`, and along axis d holds the spans' nodes. Returns a new array that
 * holds the positions there instead, and updates the shape. */
double *resample(const Nodes *nodes, const Spans *spans, const double *positions, int count,
                 const double *known, size_t extent[3], int d);
