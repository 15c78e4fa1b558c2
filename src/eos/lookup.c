#include "eos/lookup.h"

#include <math.h>
#include <stdlib.h>

#include "base/allocate.h"

/* The cubic through the values y at s = 0, 1/4, 3/4, 1: the Chebyshev-Lobatto points. Across a jump
 * it would overshoot, so values that are far from a straight line get that line instead. */
static void fit_cubic(double y[4][LOOKUP_COLUMNS], double cubic[4][LOOKUP_COLUMNS]) {
    for (int f = 0; f < LOOKUP_COLUMNS; f++) {
        double a = y[1][f] - y[0][f], b = y[2][f] - y[0][f], c = y[3][f] - y[0][f];
        cubic[0][f] = y[0][f];
        if (fabs(a - 0.25 * c) + fabs(b - 0.75 * c) > 0.01 * fmax(fabs(y[0][f]), fabs(y[3][f]))) {
            a = 0.25 * c;
            b = 0.75 * c;
        }
        cubic[1][f] = (24 * a - 8 * b + 3 * c) / 3;
        cubic[2][f] = (-56 * a + 40 * b - 16 * c) / 3;
        cubic[3][f] = (32 * a - 32 * b + 16 * c) / 3;
    }
}

Lookup lookup_create(LookupFunction *function, const void *context, double low, double high,
                     int resolution) {
    int shift = MANTISSA_BITS - resolution;
    Lookup lookup = {shift, bits_of(low) >> shift, bits_of(high) >> shift, NULL};
    lookup.cubic = allocate_aligned((size_t)(lookup.last - lookup.first + 1), sizeof *lookup.cubic);
    double y[4][LOOKUP_COLUMNS] = {{0}};
    function(context, double_of(lookup.first << shift), y[3]);
    for (int64_t i = lookup.first; i <= lookup.last; i++) {
        double from = double_of(i << shift), to = double_of((i + 1) << shift);
        memcpy(y[0], y[3], sizeof y[0]);
        function(context, 0.75 * from + 0.25 * to, y[1]);
        function(context, 0.25 * from + 0.75 * to, y[2]);
        function(context, to, y[3]);
        fit_cubic(y, lookup.cubic[i - lookup.first]);
    }
    return lookup;
}

void lookup_free(Lookup *lookup) {
    free(lookup->cubic);
    lookup->cubic = NULL;
}
