/* exp and log to round-off, written so that they vectorise: the C library's do not, short of
 * -ffast-math, and its vector forms round differently from its scalar ones. */
#pragma once

#include <stdint.h>
#include <string.h>

#include "base/simd.h"

/* ln 2 in two parts, the first of which has few enough digits to be multiplied exactly. */
#define LN2_HIGH 0x1.62e42fp-1
#define LN2_LOW 0x1.df473de6af279p-26

enum { EXPONENT_BIAS = 1023, MANTISSA_BITS = 52 };

INLINE int64_t bits_of(double x) {
    int64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

INLINE double double_of(int64_t bits) {
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* x = k ln 2 + r, and Taylor's series in r. It saturates at |x| = 700, and passes on a NaN. */
INLINE double exponential(double x) {
    const double rounder = 0x1.8p52; /* a sum with it has the nearest integer in its lowest bits */
    x = lesser(700, greater(-700, x));
    const double shifted = x * 0x1.71547652b82fep0 + rounder, k = shifted - rounder;
    const double r = (x - k * LN2_HIGH) - k * LN2_LOW, r2 = r * r;
    double even = 1.0 / 479001600, odd = 1.0 / 6227020800;
    even = even * r2 + 1.0 / 3628800, odd = odd * r2 + 1.0 / 39916800;
    even = even * r2 + 1.0 / 40320, odd = odd * r2 + 1.0 / 362880;
    even = even * r2 + 1.0 / 720, odd = odd * r2 + 1.0 / 5040;
    even = even * r2 + 1.0 / 24, odd = odd * r2 + 1.0 / 120;
    even = even * r2 + 1.0 / 2, odd = odd * r2 + 1.0 / 6;
    const uint64_t power = ((uint64_t)bits_of(shifted) + EXPONENT_BIAS) << MANTISSA_BITS;
    return (1 + (r + r2 * (even + r * odd))) * double_of((int64_t)power);
}

/* x = 2^k m with m near 1, and ln m = 2 artanh s, for s = (m - 1)/(m + 1). NaN unless x > 0. */
INLINE double logarithm(double x) {
    const uint64_t lowest = (uint64_t)bits_of(0x1.6a09e667f3bcdp-1); /* sqrt(1/2) */
    const uint64_t bits = (uint64_t)bits_of(x) + ((uint64_t)bits_of(1.0) - lowest);
    const double m = double_of((int64_t)((bits & (((uint64_t)1 << MANTISSA_BITS) - 1)) + lowest));
    const double k =
        double_of((int64_t)(bits >> MANTISSA_BITS) | bits_of(0x1p52)) - (0x1p52 + EXPONENT_BIAS);
    const double s = (m - 1) / (m + 1), s2 = s * s, s4 = s2 * s2;
    double even = 2.0 / 19, odd = 2.0 / 21;
    even = even * s4 + 2.0 / 15, odd = odd * s4 + 2.0 / 17;
    even = even * s4 + 2.0 / 11, odd = odd * s4 + 2.0 / 13;
    even = even * s4 + 2.0 / 7, odd = odd * s4 + 2.0 / 9;
    even = even * s4 + 2.0 / 3, odd = odd * s4 + 2.0 / 5;
    const double ln_m = 2 * s + s * s2 * (even + s2 * odd);
    return k * LN2_HIGH + (ln_m + k * LN2_LOW) + (x > 0 ? 0 : __builtin_nan(""));
}
