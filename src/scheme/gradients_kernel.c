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
    const Range range = stepper->model->differentiated;
    const int n = padded(batch->n);
    for (int d = 0; d < stepper->block.grid.axes; d++)
        for (int k = 0; k < range.count; k++) {
            const double *q = batch->q + (range.first + k) * batch->stride;
            double *derivative = rows[d * MAX_DIFFERENTIATED + k];
            if (stepper->scheme.reconstruction == WENO5)
                sixth_order(q, field->step[d], stepper->inverse_spacing[d], n, derivative);
            else
                second_order(q, field->step[d], stepper->inverse_spacing[d], n, derivative);
        }
    const Range diffused = stepper->model->diffused;
    for (int d = 0; d < stepper->block.grid.axes; d++)
        for (int k = 0; k < diffused.count; k++)
            second_derivative(batch->q + (diffused.first + k) * batch->stride, field->step[d],
                              stepper->inverse_spacing[d], n,
                              rows[d * MAX_DIFFERENTIATED + range.count + k]);
    batch->gradient = rows[0];
}

/* The next row's results, its variables, and the farthest of their neighbours. */
INLINE void prefetch_next_row(const Stepper *stepper, const Field *state, const Strip *strip) {
    const int last = stepper->block.grid.axes - 1;
    const Range range = stepper->model->differentiated;
    const ptrdiff_t ahead = state->step[1];
    if (last == 0)
        return;
    field_prefetch(&stepper->auxiliary, 0, stepper->model->auxiliaries, strip, ahead);
    field_prefetch(state, 0, range.first, strip, ahead);
    field_prefetch(state, range.first, range.first + range.count, strip, ahead + state->step[last]);
}

void KERNEL(close_state)(const Stepper *stepper, const Field *state, const Box *box,
                         const Instant *at) {
    const Model *model = stepper->model;
    ALIGNED Row gradients[GRADIENT_ROWS];
    for (Strip strip = {0}; box_next_strip(box, &strip);) {
        Batch batch = stepper_batch(stepper, state, &strip, at);
        KERNEL(differentiate)(stepper, state, &batch, gradients);
        prefetch_next_row(stepper, state, &strip);
        model->kernels.close(model, &batch, stepper->inverse_spacing,
                             field_point(&stepper->auxiliary, 0, strip.index));
        if (stepper->poll && strip.index[0] == box->from[0] && strip.index[1] % BRICK == 0)
            stepper->poll();
    }
}
