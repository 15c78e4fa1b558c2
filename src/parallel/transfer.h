/* Moves an array from one division among the ranks to another. */
#pragma once

#include "mesh/slab.h"
#include "parallel/team.h"

typedef struct Transfer Transfer;

/* The slabs that the ranks hold must cover those that they want, once. Collective. */
Transfer *transfer_create(const Team *team, Slab held, Slab wanted);
void transfer_free(Transfer *transfer);

/* Frees the held values, and returns the wanted ones. A rank waits only for those with which it
 * has something in common. */
double *transfer_move(const Transfer *transfer, double *values);
