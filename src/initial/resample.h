/* Interpolation of an array along one of its axes, from a file's points to the grid's. */
#pragma once

#include "io/survey.h"
#include "mesh/grid.h"
#include "tables/table_columns.h"

/* Refuses points that do not increase or do not cover the axis, as points or as the centres of
 * cells. Sets the period and the overhangs. If the points are refused only since they end too soon,
 * it marks the sides on which they do. */
bool nodes_fit(Nodes *nodes, const Axis *axis, bool short_of[2], Error *error);

/* From the first node in use to the last, less the longest stretch that is not, as where the
 * positions wrap around. */
IndexSpan nodes_needed(const Nodes *nodes, const double *positions, int count);

/* SMOOTH is that of base/stencil.h. SMOOTH_POSITIVE takes logarithms of steep data, and stays
 * within a factor of two of the values on both sides, if those are not negative. LINEAR never
 * leaves them. */
typedef enum { SMOOTH, SMOOTH_POSITIVE, LINEAR } Interpolation;

/* `known` has the shape `extent`, and along axis d holds the span's nodes. Returns a new array that
 * holds the positions there instead, and updates the shape. */
double *resample(const Nodes *nodes, IndexSpan span, const double *positions, int count,
                 Interpolation kind, const double *known, size_t extent[3], int d);
