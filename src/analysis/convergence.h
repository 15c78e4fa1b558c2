/* The order of convergence, from three neighbouring levels. */
#pragma once

#include "solver/level.h"

/* Mean differences of one field between the levels, on the coarsest one's points. */
typedef struct {
    int field;
    double L1_coarse, L1_fine, L2_coarse, L2_fine;
    double scale;   /* the mean magnitude, or 1 for a field of that order */
    double Q, Q_L2; /* NaN where the differences are round-off */
} Norms;

typedef struct {
    double cells; /* of the coarsest */
    int count;
    Norms norms[MAX_SLOTS]; /* of each field that is compared */
} Convergence;

/* From levels[0], levels[1] and levels[2]. Collective. */
void measure_convergence(const Team *team, const Level *levels, Convergence *convergence);
