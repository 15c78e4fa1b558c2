/* What keeps the rows of a table from being a smooth equation of state at zero chemical potential.
 */
#pragma once

#include "base/text.h"

/* Rows in order of rising T, in powers of GeV. */
typedef struct {
    int count;
    const double *T, *eps, *P;
    const int *lines;
} EosRows;

/* Whether the entropy density jumps at some temperature while the pressure does not. If so, appends
 * a clause that says where and by how much. */
bool eos_has_first_order_transition(EosRows rows, Text *clause);

/* How many of the first rows give P to fewer than three digits, as fixed decimals do. */
int eos_coarse_rows(int count, const double *P);
