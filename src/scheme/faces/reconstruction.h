/* Slope limiters and the WENO interpolant, at one point. */
#pragma once

#include <math.h>

#include "eos/lookup.h"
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

/* Calls loop(limiter, theta, ...) with the scheme's limiter as a constant. */
#define WITH_LIMITER(scheme, loop, ...)                                                            \
    ((scheme)->reconstruction == VAN_LEER   ? loop(LIMIT_VAN_LEER, 0, __VA_ARGS__)                 \
     : (scheme)->reconstruction == SUPERBEE ? loop(LIMIT_SUPERBEE, 0, __VA_ARGS__)                 \
     : (scheme)->reconstruction == MC       ? loop(LIMIT_THETA, 2, __VA_ARGS__)                    \
     : (scheme)->theta > 1                  ? loop(LIMIT_THETA, (scheme)->theta, __VA_ARGS__)      \
                                            : loop(LIMIT_MINMOD, 1, __VA_ARGS__))

/* A power of two within a factor 4 of 1/x, for any x >= 0; finite for x = 0. */
INLINE double inverse_scale(double x) {
    const int64_t exponent = (int64_t)0x7ff << MANTISSA_BITS;
    return double_of(((int64_t)0x7fe << MANTISSA_BITS) - (bits_of(x) & exponent));
}

/* Fifth-order WENO-Z (Borges, Carmona, Costa and Don, 2008), with the power 2. From the four
 * differences between five points, upwind first, it gives the step from the middle point to its
 * downwind face. */
INLINE double weno_z(double d0, double d1, double d2, double d3) {
    /* The smoothness of the three parabolas, times 4. */
    double beta0 = (13.0 / 3) * square(d1 - d0) + square(3 * d1 - d0);
    double beta1 = (13.0 / 3) * square(d2 - d1) + square(d1 + d2);
    double beta2 = (13.0 / 3) * square(d3 - d2) + square(3 * d2 - d3);

    /* They are brought near 1 by a power of two, so that the data have no scale of their own; the
     * tiny term keeps flat data finite. */
    const double flat = 1e-36, unit = inverse_scale(beta0 + beta1 + beta2);
    beta0 = beta0 * unit + flat;
    beta1 = beta1 * unit + flat;
    beta2 = beta2 * unit + flat;

    /* alpha_k = 1 + (tau / beta_k)^2, times the square of the betas' product. */
    double beta01 = beta0 * beta1, tau = beta0 - beta2, tau2 = tau * beta2;
    double one = square(beta01 * beta2);
    double alpha0 = one + square(tau2 * beta1);
    double alpha1 = one + square(tau2 * beta0);
    double alpha2 = one + square(tau * beta01);

    /* The parabolas give (5 d1 - 2 d0, d1 + 2 d2, 4 d2 - d3) / 6, ideally weighted 1 : 6 : 3. */
    double sum = alpha0 * ((5.0 / 6) * d1 - (1.0 / 3) * d0) + alpha1 * (d1 + 2 * d2) +
                 alpha2 * (2 * d2 - 0.5 * d3);
    return sum / (alpha0 + 6 * alpha1 + 3 * alpha2);
}
