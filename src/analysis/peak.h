/* The largest value on a grid, and where it is. Among equals the first point wins, so the place
 * does not depend on the ranks. */
#pragma once

#include "mesh/field.h"
#include "parallel/team.h"

/* A value; and for an extreme, where and when it was found. NaN is "not known", or "nowhere". */
typedef struct {
    double value, time, position[3];
} Peak;

#define NO_PEAK ((Peak){NAN, NAN, {NAN, NAN, NAN}})

/* The largest value so far, and the number of its point in the grid. */
typedef struct {
    double value, point;
} Maximum;

#define NO_MAXIMUM ((Maximum){-INFINITY, INFINITY})

/* The number of a strip's first point, and the indices in the grid of a number. */
double point_number(const Block *block, const Strip *strip);
void point_indices(const Grid *grid, double point, int index[3]);

/* Takes in n values, the first of which is at that point. It passes over NaN. */
void maximum_raise(Maximum *maximum, double point, const double *values, int n);

/* Collective. */
void maxima_share(const Team *team, Maximum *maxima, int count);

Peak maximum_peak(const Grid *grid, Maximum maximum, double t);

/* Appends ", x = 1.5, y = 2", if it has a place. */
void peak_describe_place(const Peak *peak, const Grid *grid, Text *text);
