/* A list of rows of numbers that is spread over the ranks, and can be put in one order whatever
 * their number. */
#pragma once

#include <stddef.h>

#include "parallel/team.h"

typedef struct {
    int width;
    size_t count, room; /* on this rank */
    double *values;     /* row after row */
} Rows;

/* Adds a row of zeros. Not collective. */
double *rows_append(Rows *rows);

static inline double *rows_at(const Rows *rows, size_t n) {
    return rows->values + n * (size_t)rows->width;
}

/* Sorts by the first value, which no two rows may share, so that rank 0 has the first rows, and so
 * on. The ranks get about as many each. Returns the number of rows on lower ranks. */
size_t rows_sort(const Team *team, Rows *rows);
