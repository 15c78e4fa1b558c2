/* What bounds the step, as running maxima per position in a tile. */
#include "scheme/stepper.h"

static void raise_row(const double *values, int n, double *maxima) {
#pragma omp simd
    for (int i = 0; i < n; i++)
        maxima[i] = greater(values[i], maxima[i]);
}

/* The rate that bounds the change of the lengths in one step. */
static void raise_expansion(const Batch *batch, double *maxima) {
    const ptrdiff_t *offset = batch->geometry.offset + offsetof(Geometry, d_h) / sizeof(double);
    const double *rows = batch->geometry.rows;
    const double *x = rows + offset[1], *y = rows + offset[2], *z = rows + offset[3];
    const int n = batch->n;
#pragma omp simd
    for (int i = 0; i < n; i++)
        maxima[i] =
            greater((fabs(x[i]) + fabs(y[i]) + fabs(z[i])) * (1 / MOST_CHANGE_PER_STEP), maxima[i]);
}

/* RK2 takes an implicit model's relaxation implicitly, however stiff it is. */
void KERNEL(raise_bounds)(const Stepper *stepper, const Batch *batch, Row *maxima) {
    const Model *model = stepper->model;
    ALIGNED Row crossing, rate;
    model->kernels.bounds(model, batch, stepper->inverse_spacing, crossing, rate);
    raise_row(crossing, batch->n, maxima[BOUND_CROSSING]);
    raise_row(rate, batch->n, maxima[BOUND_RATE]);
    if (model->space.spacetime.kind->depends_on_t)
        raise_expansion(batch, maxima[BOUND_EXPANSION]);
    if (model->kernels.stiffness &&
        (model->relaxed.count == 0 || stepper->scheme.integrator != RK2)) {
        model->kernels.stiffness(model, batch, rate);
        raise_row(rate, batch->n, maxima[BOUND_STIFFNESS]);
    }
}

static double fold_maxima(double *maxima, double largest) {
    for (int half = TILE / 2; half >= LANES; half /= 2)
#pragma omp simd
        for (int i = 0; i < half; i++)
            maxima[i] = greater(maxima[i], maxima[i + half]);
    for (int i = 0; i < LANES; i++)
        largest = greater(maxima[i], largest);
    return largest;
}

Bounds KERNEL(fold_bounds)(const Stepper *stepper, Row *maxima, Bounds before) {
    const Model *model = stepper->model;
    const double rate = fold_maxima(maxima[BOUND_RATE], 0);
    return (Bounds){
        .crossing = fold_maxima(maxima[BOUND_CROSSING], before.crossing),
        .rate = fold_maxima(maxima[BOUND_EXPANSION],
                            greater(greater(rate, model->least_rate), before.rate)),
        .stiffness = fold_maxima(maxima[BOUND_STIFFNESS],
                                 greater(model->relaxed.count > 0 ? 0 : rate, before.stiffness))};
}
