/* Slope limiters and the WENO interpolant, at one point. */
#pragma once

#include <math.h>

#include "base/simd.h"
#include "scheme/scheme.h"

/* The argument nearer to zero, or zero if their signs differ: the median of a, b and 0. */
INLINE double minmod(double a, double b) {
    return greater(lesser(a, b), lesser(greater(a, b), 0));
}

typedef enum { LIMIT_MINMOD, LIMIT_THETA, LIMIT_VAN_LEER, LIMIT_SUPERBEE } Limiter;

/* The change across a cell, from the differences to the neighbours below and above. */
INLINE double limited_slope(Limiter limiter, double theta, double below, double above) {
    switch (limiter) {
    case LIMIT_MINMOD:
        return minmod(below, above);
    case LIMIT_THETA: /* generalised minmod; theta = 2 is the monotonised central limiter */
        return minmod(theta * minmod(below, above), 0.5 * (below + above));
    case LIMIT_VAN_LEER:
        return below * above > 0 ? 2 * below * above / (below + above) : 0;
    default:
        return minmod(2 * minmod(below, above), fabs(below) > fabs(above) ? below : above);
    }
}

/* Fifth-order WENO-Z (Borges, Carmona, Costa and Don, 2008), with the power 2. From the four
 * differences between five points, upwind first, it gives the step from the middle point to its
 * downwind face. */
INLINE double weno_z(double d0, double d1, double d2, double d3) {
    /* The smoothness of the three parabolas, times 4; the tiny term keeps flat data finite. */
    double beta0 = (13.0 / 3) * square(d1 - d0) + (square(3 * d1 - d0) + 1e-60);
    double beta1 = (13.0 / 3) * square(d2 - d1) + (square(d1 + d2) + 1e-60);
    double beta2 = (13.0 / 3) * square(d3 - d2) + (square(3 * d2 - d3) + 1e-60);

    /* alpha_k = 1 + (tau / beta_k)^2, with one division for the three. */
    double beta01 = beta0 * beta1, scale = (beta0 - beta2) / (beta01 * beta2);
    double scale2 = scale * beta2;
    double alpha0 = 1 + square(scale2 * beta1);
    double alpha1 = 1 + square(scale2 * beta0);
    double alpha2 = 1 + square(scale * beta01);

    /* The parabolas give (5 d1 - 2 d0, d1 + 2 d2, 4 d2 - d3) / 6, ideally weighted 1 : 6 : 3. */
    double sum = alpha0 * ((5.0 / 6) * d1 - (1.0 / 3) * d0) + alpha1 * (d1 + 2 * d2) +
                 alpha2 * (2 * d2 - 0.5 * d3);
    return sum / (alpha0 + 6 * alpha1 + 3 * alpha2);
}
