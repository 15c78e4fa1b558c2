/* Central differences, for any model. */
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
    batch->gradient = rows[0];
}
