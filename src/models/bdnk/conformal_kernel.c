/* The kernels of the conformal 1+1 model. */
#define ONLY_NEUTRAL
#include "models/bdnk/conformal.h"

static void flux(const Model *model, const Batch *batch, int d, Row *F, double *speed) {
    (void)d;
    conformal_flux(conformal_of(model, batch), *batch, F, speed);
}

static void source(const Model *model, const Batch *batch, Row *S) {
    conformal_source(conformal_of(model, batch), *batch, S);
}

INLINE double checked(double rate, State s) {
    return checked_rate(rate, s.g > fabs(s.c), s.Ttt + s.Ttx + s.g + s.X_xt + s.X_xx);
}

static void check(const Model *model, const Batch *batch, Row *rows) {
    (void)model;
    const Batch b = *batch;
#pragma omp simd
    for (int i = 0; i < padded(b.n); i++)
        rows[BOUND_RATE][i] = checked(0, state_at(b.q, b.stride, i));
}

/* relaxation_rate of closure.h, with T and gamma written in g and c. */
INLINE double checked_relaxation_rate(Conformal f, State s) {
    double gg = s.g * s.g, cc = s.c * s.c, T2 = gg - cc;
    double viscosity = (4.0 / 3) * f.k, k = gg - cc * (1.0 / 3);
    double linear = (f.k1 + f.k2) * k - viscosity * cc;
    double quadratic = f.k1 * f.k2 * k * k - viscosity * cc * (f.k1 * gg + f.k2 * (1.0 / 3) * cc);
    double rate = (4.0 / 3) * f.alpha * s.g * T2 * linear / quadratic;
    return checked(rate, s);
}

INLINE void bounds_point(Conformal f, State s, double inverse_dx, Row *bounds, int i) {
    const double rate = checked_relaxation_rate(f, s);
    bounds[BOUND_CROSSING][i] = conformal_speed(f, s) * inverse_dx;
    bounds[BOUND_RATE][i] = rate;
    bounds[BOUND_DAMPING][i] =
        greater(STEEPNESS_DAMPING * (fabs(s.X_xt) + fabs(s.X_xx)) / s.g, rate);
}

static void bounds(const Model *model, const Batch *batch, const double *inverse_spacing,
                   Row *rows) {
    const Conformal f = conformal_of(model, batch);
    const Batch b = *batch;
    const double inverse_dx = inverse_spacing[0];
#pragma omp simd
    for (int i = 0; i < padded(b.n); i++)
        bounds_point(f, state_at(b.q, b.stride, i), inverse_dx, rows, i);
}

const Kernels KERNEL(conformal_kernels) = {
    .name = "conformal",
    .flux = flux,
    .source = source,
    .bounds = bounds,
    .check = check,
    .margin = KERNEL(covector_margin),
    HOST_ONLY(.initial = KERNEL(bdnk_initial), .observe = KERNEL(bdnk_observe))};
