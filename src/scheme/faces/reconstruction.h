/* Slope limiters and the WENO interpolant, at one point. */
#pragma once

#include <math.h>

#include "base/elementary.h"
#include "scheme/scheme.h"

/* The argument nearer to zero, or zero if their signs differ. Of two numbers of one sign, that is
 * the one with the lesser bits. Comparing those leaves the multipliers free. */
INLINE double minmod(double a, double b) {
    const int64_t one = bits_of(a), other = bits_of(b);
    return double_of((one < other ? one : other) & ~((one ^ other) >> 63));
}

INLINE double minmod3(double a, double b, double c) {
    return greater(lesser(lesser(a, b), c), lesser(greater(greater(a, b), c), 0));
}

typedef enum { LIMIT_MINMOD, LIMIT_MC, LIMIT_THETA, LIMIT_VAN_LEER, LIMIT_SUPERBEE } Limiter;

/* The change across a cell, from the differences to the neighbours below and above. */
INLINE double limited_slope(Limiter limiter, double theta, double below, double above) {
    switch (limiter) {
    case LIMIT_MINMOD:
        return minmod(below, above);
    case LIMIT_MC: /* the monotonised central limiter: theta = 2, in fewer operations */
        return 2 * minmod3(below, above, 0.25 * (below + above));
    case LIMIT_THETA: /* generalised minmod */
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
     : (scheme)->reconstruction == MC       ? loop(LIMIT_MC, 2, __VA_ARGS__)                       \
     : (scheme)->theta > 1                  ? loop(LIMIT_THETA, (scheme)->theta, __VA_ARGS__)      \
                                            : loop(LIMIT_MINMOD, 1, __VA_ARGS__))

/* A power of two within a factor 4 of 1/x, for any x >= 0; finite for x = 0. */
INLINE double inverse_scale(double x) {
    const int64_t exponent = (int64_t)0x7ff << MANTISSA_BITS;
    return double_of(((int64_t)0x7fe << MANTISSA_BITS) - (bits_of(x) & exponent));
}

/* Fifth-order WENO-Z (Borges, Carmona, Costa and Don, 2008), with the power 2: what becomes of the
 * ideal weights of the three parabolas through five points, given the four differences. */
typedef struct {
    double first, middle, last;
} Smoothness;

INLINE Smoothness weno_weights(double d0, double d1, double d2, double d3) {
    /* The roughness of the three parabolas, times 4. */
    const double curve0 = d1 - d0, curve1 = d2 - d1, curve2 = d3 - d2;
    double beta0 = (13.0 / 3) * square(curve0) + square(curve0 + (d1 + d1));
    double beta1 = (13.0 / 3) * square(curve1) + square(d1 + d2);
    double beta2 = (13.0 / 3) * square(curve2) + square(curve2 - (d2 + d2));

    /* They are brought near 1 by a power of two, so that the data have no scale of their own; the
     * tiny term keeps flat data finite. */
    const double flat = 1e-36, unit = inverse_scale(beta0 + beta1 + beta2);
    beta0 = beta0 * unit + flat;
    beta1 = beta1 * unit + flat;
    beta2 = beta2 * unit + flat;

    /* alpha_k = 1 + (tau / beta_k)^2, times the square of the betas' product. */
    const double beta01 = beta0 * beta1, tau = beta0 - beta2, tau2 = tau * beta2;
    const double one = square(beta01 * beta2);
    return (Smoothness){one + square(tau2 * beta1), one + square(tau2 * beta0),
                        one + square(tau * beta01)};
}

/* The step from the middle point to its downwind face; the differences come upwind first. The
 * parabolas give (5 d1 - 2 d0, d1 + 2 d2, 4 d2 - d3) / 6, ideally weighted 1 : 6 : 3. */
INLINE double weno_step(Smoothness alpha, double d0, double d1, double d2, double d3) {
    const double twice = d2 + d2;
    double sum = alpha.first * ((5.0 / 6) * d1 - (1.0 / 3) * d0) + alpha.middle * (d1 + twice) +
                 alpha.last * (twice - 0.5 * d3);
    return sum / (alpha.first + 6 * alpha.middle + 3 * alpha.last);
}

INLINE double weno_z(double d0, double d1, double d2, double d3) {
    return weno_step(weno_weights(d0, d1, d2, d3), d0, d1, d2, d3);
}
