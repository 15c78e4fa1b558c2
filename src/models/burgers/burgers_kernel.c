/* The damped Burgers equation, d_t u + d_x (u^2 / 2) = -nu u. */
#include <math.h>

#include "models/kernels.h"

static void flux(const Model *model, const Batch *batch, int d, Row *F, double *speed) {
    (void)model, (void)d;
    const double *u = batch->q;
#pragma omp simd
    for (int i = 0; i < padded(batch->n); i++) {
        F[0][i] = 0.5 * u[i] * u[i];
        speed[i] = fabs(u[i]);
    }
}

static void source(const Model *model, const Batch *batch, Row *S) {
    const double *u = batch->q, nu = model->physics.damping;
#pragma omp simd
    for (int i = 0; i < padded(batch->n); i++)
        S[0][i] = -nu * u[i];
}

/* The CFL step grows as u decays, so the damping must bound it: to a decay of 2% per step. */
static void bounds(const Model *model, const Batch *batch, const double *inverse_spacing,
                   double *crossing, double *rate) {
    const double *u = batch->q, nu = model->physics.damping, inverse_dx = inverse_spacing[0];
#pragma omp simd
    for (int i = 0; i < padded(batch->n); i++) {
        crossing[i] = fabs(u[i]) * inverse_dx;
        rate[i] = checked_rate(50 * nu, true, u[i] * u[i]);
    }
}

/* u is at once the initial datum, the variable and the output. */
static void copy(const Model *model, const Batch *batch, Row *rows) {
    (void)model;
    memcpy(rows[0], batch->q, (size_t)batch->n * sizeof(double));
}

const Kernels KERNEL(burgers_kernels) = {.name = "burgers",
                                         .flux = flux,
                                         .source = source,
                                         .bounds = bounds,
                                         .initial = copy,
                                         .observe = copy};
