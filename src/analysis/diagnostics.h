/* Sums, norms and maxima over a level whose observables are up to date. All are collective. */
#pragma once

#include "solver/level.h"

/* Kn_u, Kn_T, A_ratio and Q_ratio, in the order of their slots. */
enum { INDICATORS = 4 };

/* The largest magnitude of a field, with where and when it was found. */
typedef struct {
    double value, time, position[3];
} Peak;

typedef struct {
    double total[4], outflow[4]; /* of the conserved variables */
    double slope;                /* the largest |d eps / dx| along any axis, or |du/dx| */
    Peak peak[INDICATORS];       /* these three are for BDNK */
    double constraint, curl;     /* mean magnitudes of X_i - d_i C and of the curl of X */
} Measures;

Measures measure(const Team *team, const Level *level);

/* The steepest gradient of ln eps and the velocities, or of u. */
double measure_steepness(const Team *team, const Level *level);

/* Whether the ladder's convergence is measured for an observable. */
bool is_compared(const Observable *observable);

/* Mean differences of one field between three levels, on the coarsest one's points. */
typedef struct {
    double L1_coarse, L1_fine, L2_coarse, L2_fine;
    double Q, Q_L2; /* NaN where the differences are round-off */
} Convergence;

/* Fills one entry per observable, from levels[0], levels[1] and levels[2]. */
void measure_convergence(const Team *team, const Level *levels, Convergence *fields);
