/* Sums and maxima over a level. All are collective. */
#pragma once

#include "solver/level.h"

/* The value of a history column; and for a maximum, where and when it was found. */
typedef struct {
    double value, time, position[3];
} Peak;

typedef struct {
    double total[MAX_CONSERVED], outflow[MAX_CONSERVED];
    double slope; /* the first field's largest difference quotient, along any axis */
    Peak column[MAX_COLUMNS_OF_MODEL];
} Measures;

Measures measure(const Team *team, const Level *level);

/* The steepest gradient of the fields that show fronts. */
double measure_steepness(const Team *team, const Level *level);
