/* Central differences, and the auxiliary variables that a model derives with them. */
#include "scheme/stepper.h"

INLINE void second_order(const double *q, ptrdiff_t step, double inverse_spacing, int n,
                         double *derivative) {
#pragma omp simd
    for (int i = 0; i < n; i++)
        derivative[i] = (0.5 * inverse_spacing) * (q[i + step] - q[i - step]);
}

INLINE void sixth_order(const double *q, ptrdiff_t step, double inverse_spacing, int n,
                        double *derivative) {
#pragma omp simd
    for (int i = 0; i < n; i++)
        derivative[i] = (inverse_spacing / 60) * (45 * (q[i + step] - q[i - step]) -
                                                  9 * (q[i + 2 * step] - q[i - 2 * step]) +
                                                  (q[i + 3 * step] - q[i - 3 * step]));
}

INLINE void second_derivative(const double *q, ptrdiff_t step, double inverse_spacing, int n,
                              double *derivative) {
#pragma omp simd
    for (int i = 0; i < n; i++)
        derivative[i] = square(inverse_spacing) * ((q[i + step] + q[i - step]) - 2 * q[i]);
}

void KERNEL(differentiate)(const Stepper *stepper, const Field *field, Batch *batch, Row *rows) {
    const Range range = model_of(stepper)->differentiated;
    const int n = padded(batch->n);
    for (int d = 0; d < model_of(stepper)->space.axes; d++)
        for (int k = 0; k < range.count; k++) {
            const double *q = batch->q + (range.first + k) * batch->stride;
            double *derivative = rows[d * MAX_DIFFERENTIATED + k];
            if (stepper->scheme.reconstruction == WENO5)
                sixth_order(q, field->step[d], stepper->inverse_spacing[d], n, derivative);
            else
                second_order(q, field->step[d], stepper->inverse_spacing[d], n, derivative);
        }
    const Range diffused = model_of(stepper)->diffused;
    for (int d = 0; d < model_of(stepper)->space.axes; d++)
        for (int k = 0; k < diffused.count; k++)
            second_derivative(batch->q + (diffused.first + k) * batch->stride, field->step[d],
                              stepper->inverse_spacing[d], n,
                              rows[d * MAX_DIFFERENTIATED + range.count + k]);
    batch->gradient = rows[0];
}

/* The next row's results, its variables, and the farthest of their neighbours. */
INLINE void prefetch_next_row(const Stepper *stepper, const Field *state, const Strip *strip) {
    const int last = model_of(stepper)->space.axes - 1;
    const Range range = model_of(stepper)->differentiated;
    const ptrdiff_t ahead = state->step[1];
    if (last == 0)
        return;
    field_prefetch(&stepper->auxiliary, 0, model_of(stepper)->auxiliaries, strip, ahead);
    field_prefetch(state, 0, range.first, strip, ahead);
    field_prefetch(state, range.first, range.first + range.count, strip, ahead + state->step[last]);
}

void KERNEL(close_strip)(const Stepper *stepper, const Field *state, const Strip *strip,
                         const Instant *at) {
    ALIGNED Row gradients[GRADIENT_ROWS];
    Batch batch = stepper_batch(stepper, state, strip, at);
    KERNEL(differentiate)(stepper, state, &batch, gradients);
    prefetch_next_row(stepper, state, strip);
    model_of(stepper)->kernels->close(model_of(stepper), &batch, stepper->inverse_spacing,
                                      field_point(&stepper->auxiliary, 0, strip->index));
}
