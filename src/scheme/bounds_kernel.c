/* What bounds the step, as running maxima. */
#include <string.h>

#include "scheme/stepper.h"

/* Of the first n values: those of the padding mean nothing. */
static void raise_lanes(double *values, int n, double *maxima) {
    ALIGNED double most[LANES];
    for (int i = n; i < padded(n); i++)
        values[i] = 0;
    memcpy(most, maxima, sizeof most);
    for (int at = 0; at < n; at += LANES)
#pragma omp simd
        for (int i = 0; i < LANES; i++)
            most[i] = greater(values[at + i], most[i]);
    memcpy(maxima, most, sizeof most);
}

/* Adds the rate that bounds the change of the lengths in one step. */
static void count_expansion(const Batch *batch, double *rate) {
    const ptrdiff_t *offset = batch->geometry.offset + offsetof(Geometry, d_h) / sizeof(double);
    const double *rows = batch->geometry.rows;
    const double *x = rows + offset[1], *y = rows + offset[2], *z = rows + offset[3];
#pragma omp simd
    for (int i = 0; i < padded(batch->n); i++)
        rate[i] =
            greater((fabs(x[i]) + fabs(y[i]) + fabs(z[i])) * (1 / MOST_CHANGE_PER_STEP), rate[i]);
}

void KERNEL(raise_bounds)(const Stepper *stepper, const Batch *batch, Row *rows, Maxima *maxima) {
    const Model *model = model_of(stepper);
    model->kernels->bounds(model, batch, stepper->inverse_spacing, rows);
    if (model->space.spacetime.kind->depends_on_t)
        count_expansion(batch, rows[BOUND_RATE]);
    for (int b = 0; b < BOUNDS; b++)
        if (b <= BOUND_RATE || model->bounded[b])
            raise_lanes(rows[b], batch->n, maxima->lane[b]);
}

void KERNEL(check_state)(const Stepper *stepper, const Batch *batch, Row *rows, Maxima *maxima) {
    const Model *model = model_of(stepper);
    if (!model->kernels->check) {
        KERNEL(raise_bounds)(stepper, batch, rows, maxima);
        return;
    }
    model->kernels->check(model, batch, rows);
    raise_lanes(rows[BOUND_RATE], batch->n, maxima->lane[BOUND_RATE]);
}
