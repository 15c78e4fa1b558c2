/* Eight functions of one positive variable, tabulated as cubics so that kernels need no call to
 * pow, exp or a user's formula. The intervals split each power of two evenly, so the variable's
 * own bits are the index. */
#pragma once

#include "base/elementary.h"

enum { LOOKUP_COLUMNS = 8 };

typedef struct {
    int shift;           /* the mantissa bits that lie within an interval */
    int64_t first, last; /* the range of (bits >> shift) */
    double (*cubic)[4][LOOKUP_COLUMNS];
} Lookup;

typedef void LookupFunction(const void *context, double x, double values[LOOKUP_COLUMNS]);

/* Covers [low, high] with 2^resolution intervals per power of two. */
Lookup lookup_create(LookupFunction *function, const void *context, double low, double high,
                     int resolution);
void lookup_free(Lookup *lookup);

/* Any x is safe, NaN too, though only one in range gives meaningful values. */
INLINE void lookup_locate(Lookup lookup, double x, int64_t *interval, double *fraction) {
    uint64_t bits = (uint64_t)bits_of(x);
    int64_t index = (int64_t)(bits >> lookup.shift);
    index = index < lookup.first ? lookup.first : index > lookup.last ? lookup.last : index;
    *interval = index - lookup.first;
    uint64_t within = (bits << (64 - lookup.shift)) >> (64 - MANTISSA_BITS);
    *fraction = double_of((int64_t)within | bits_of(1.0)) - 1;
}

INLINE double cubic_at(double cubic[4][LOOKUP_COLUMNS], int f, double s) {
    return cubic[0][f] + s * (cubic[1][f] + s * (cubic[2][f] + s * cubic[3][f]));
}

/* One vector of points that lie in the same interval, as most do on a fine grid. */
INLINE void lookup_together(double cubic[4][LOOKUP_COLUMNS], int columns, const double *fraction,
                            Row *rows, int at) {
    UNROLL
    for (int f = 0; f < columns; f++) {
#pragma omp simd
        for (int i = 0; i < LANES; i++)
            rows[f][at + i] = cubic_at(cubic, f, fraction[i]);
    }
}

/* Otherwise the cubics are vectorised across the functions and the result is transposed, which
 * spares gathering 32 coefficients across the points. */
INLINE void lookup_apart(Lookup lookup, int columns, const int64_t *interval,
                         const double *fraction, Row *rows, int at) {
    ALIGNED double values[LANES][LOOKUP_COLUMNS];
    UNROLL
    for (int i = 0; i < LANES; i++) {
        double(*cubic)[LOOKUP_COLUMNS] = lookup.cubic[interval[i]];
#pragma omp simd
        for (int f = 0; f < LOOKUP_COLUMNS; f++)
            values[i][f] = cubic_at(cubic, f, fraction[i]);
    }
#pragma omp simd
    for (int i = 0; i < LANES; i++) {
        UNROLL
        for (int f = 0; f < columns; f++)
            rows[f][at + i] = values[i][f];
    }
}

/* Fills a row for each of the first so many functions. Both ways do the same arithmetic. */
INLINE void lookup_evaluate(Lookup lookup, int columns, const double *x, int n, Row *rows) {
    ALIGNED int64_t interval[ROW];
    ALIGNED Row fraction;
#pragma omp simd
    for (int i = 0; i < padded(n); i++)
        // NOLINTNEXTLINE(clang-analyzer-core.*): an earlier loop over the same points has set them
        lookup_locate(lookup, x[i], &interval[i], &fraction[i]);
    for (int at = 0; at < n; at += LANES) {
        int64_t differences = 0;
#pragma omp simd reduction(| : differences)
        for (int i = 0; i < LANES; i++)
            differences |= interval[at + i] ^ interval[at];
        if (differences == 0)
            lookup_together(lookup.cubic[interval[at]], columns, fraction + at, rows, at);
        else
            lookup_apart(lookup, columns, interval + at, fraction + at, rows, at);
    }
}
