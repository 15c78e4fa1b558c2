/* Interpolation of an array along one of its axes, from a file's points to the grid's. */
#pragma once

#include "mesh/grid.h"

/* A file's points along one axis. */
typedef struct {
    int count;
    double *x;
    double period;      /* if they are continued periodically, else 0 */
    double overhang[2]; /* how far the data reach beyond each end: half a cell, or 0 */
} Nodes;

/* Refuses points that do not increase or do not cover the axis, as points or as the centres of
 * cells. Sets the period and the overhangs. */
bool nodes_fit(Nodes *nodes, const Axis *axis, Error *error);

/* Two ranges of nodes, from <= i < to, taken one after the other. They are apart only where the
 * positions wrap around. */
typedef struct {
    int from[2], to[2];
} Spans;

Spans nodes_needed(const Nodes *nodes, const double *positions, int count);
int spans_length(const Spans *spans);
int spans_place(const Spans *spans, int node);

/* SMOOTH is that of base/stencil.h. SMOOTH_POSITIVE takes logarithms of steep data, and stays
 * within a factor of two of the values on both sides, if those are not negative. LINEAR never
 * leaves them. */
typedef enum { SMOOTH, SMOOTH_POSITIVE, LINEAR } Interpolation;

/* `known` has the shape `extent`, and along axis d holds the spans' nodes. Returns a new array that
 * holds the positions there instead, and updates the shape. */
double *resample(const Nodes *nodes, const Spans *spans, const double *positions, int count,
                 Interpolation kind, const double *known, size_t extent[3], int d);
