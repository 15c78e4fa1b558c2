/* What the scheme calls to solve d_t q + d_i F^i(q) = S(q). Kernels work on batches of points, and
 * report nothing: an unphysical point gets an infinite rate, and is explained afterwards. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/simd.h"

typedef struct Model Model;

/* n <= ROW points at one time. Variable v of point i is q[v * stride + i]. Kernels read and write
 * padded(n) points, and must survive any values beyond the first n. */
typedef struct {
    int n;
    double t;
    const double *x; /* the coordinate along the first axis; set if the metric depends on it */
    const double *q;
    ptrdiff_t stride;
    const double *gradient; /* see batch_gradient; set only where a kernel below says so */
} Batch;

enum { MAX_DIFFERENTIATED = 16, GRADIENT_ROWS = 3 * MAX_DIFFERENTIATED };

/* The derivative along axis d of the kth of the differentiated variables, or samples. */
INLINE double batch_gradient(const Batch *batch, int d, int k, int i) {
    return batch->gradient[(d * MAX_DIFFERENTIATED + k) * ROW + i];
}

typedef struct {
    const char *name;
    bool inlined; /* scheme/binding.h may call the physics directly */

    /* F^d(q), and the spectral radius of dF^d/dq. */
    void (*flux)(const Model *model, const Batch *batch, int d, Row *F, double *speed);
    void (*source)(const Model *model, const Batch *batch, Row *S);

    /* What bounds the time step: the sum over axes of speed / spacing, and the rate of the fastest
     * source, as checked_rate gives it. */
    void (*bounds)(const Model *model, const Batch *batch, const double *inverse_spacing,
                   double *crossing, double *rate);

    /* May be NULL. Given each point's values at its lower and upper face, puts the point's own in
     * their place where either would be unphysical. */
    void (*flatten)(const Model *model, const Batch *batch, Row *lower, Row *upper);

    /* From samples of the initial data, with their gradients, to the variables. */
    void (*initial)(const Model *model, const Batch *samples, Row *q);

    /* From the variables, with their gradients, to the fields: at least the slots `wanted`. */
    void (*observe)(const Model *model, const Batch *batch, const bool *wanted, Row *slots);
} Kernels;

/* A source that is not stiff may change the state by this fraction in one step. */
#define MOST_CHANGE_PER_STEP 0.02

/* Infinite where the state is not physical. `sum` adds up the variables, to catch NaN and inf. */
INLINE double checked_rate(double rate, bool physical, double sum) {
    return (physical & (sum - sum == 0) & (rate >= 0)) ? rate : __builtin_inf();
}
