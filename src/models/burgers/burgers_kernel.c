/* The flux and the source of d_t u + d_x (u^2 / 2) = -nu u. */
#include <string.h>

#include "models/burgers/burgers.h"

static double damping(const Model *model) {
    return ((const Burgers *)model->parameters)->nu;
}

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
    const double *u = batch->q, nu = damping(model);
#pragma omp simd
    for (int i = 0; i < padded(batch->n); i++)
        S[0][i] = -nu * u[i];
}

/* The CFL step grows as u decays, so the damping must bound it. */
static void bounds(const Model *model, const Batch *batch, const double *inverse_spacing,
                   Row *rows) {
    const double *u = batch->q, nu = damping(model), inverse_dx = inverse_spacing[0];
#pragma omp simd
    for (int i = 0; i < padded(batch->n); i++) {
        rows[BOUND_CROSSING][i] = fabs(u[i]) * inverse_dx;
        rows[BOUND_RATE][i] = checked_rate(nu / MOST_CHANGE_PER_STEP, true, u[i] * u[i]);
    }
}

static void initial(const Model *model, const Batch *samples, Row *q) {
    (void)model;
    memcpy(q[0], samples->q, (size_t)samples->n * sizeof(double));
}

static void observe(const Model *model, const Batch *batch, const bool *wanted, Row *slots) {
    (void)wanted;
    initial(model, batch, slots);
}

const Kernels KERNEL(burgers_kernels) = {.name = "burgers",
                                         .flux = flux,
                                         .source = source,
                                         .bounds = bounds,
                                         .initial = initial,
                                         .observe = observe};
