/* Conservative finite differences, with the local Lax-Friedrichs splitting: the KT flux's
 * counterpart for point values. F + a q is carried upwards and F - a q downwards, each
 * reconstructed from its own upwind side. It takes one closure per point. */
#include "scheme/faces/faces.h"
#include "scheme/faces/reconstruction.h"

/* One variable on a stencil that starts below the first face. F is NULL where it has no flux. */
typedef struct {
    const double *F, *q, *a;
    int n, step;
} Split;

/* One direction's part: F + a q from the lower five points if sign = 1, else F - a q from the
 * upper. */
INLINE double weno_half(Split s, int sign, int i) {
    double y[5];
    UNROLL
    for (int k = 0; k < 5; k++) {
        const int at = i + (sign > 0 ? k : 5 - k) * s.step;
        y[k] = s.F[at] + sign * s.a[i] * s.q[at];
    }
    return y[2] + weno_z(y[1] - y[0], y[2] - y[1], y[3] - y[2], y[4] - y[3]);
}

/* Without a flux the speed factors out, and a point's two faces share their weights. */
INLINE void weno_point(Split s, int i, double *lower, double *upper) {
    const double *q = s.q + i;
    const double d0 = q[s.step] - q[0], d1 = q[2 * s.step] - q[s.step];
    const double d2 = q[3 * s.step] - q[2 * s.step], d3 = q[4 * s.step] - q[3 * s.step];
    const Smoothness alpha = weno_weights(d0, d1, d2, d3);
    const Smoothness mirrored = {alpha.last, alpha.middle, alpha.first};
    upper[i] = q[2 * s.step] + weno_step(alpha, d0, d1, d2, d3);
    lower[i] = q[2 * s.step] - weno_step(mirrored, d3, d2, d1, d0);
}

static void weno_faces(Split s, double *H) {
    ALIGNED Row lower, upper;
    if (s.F) {
#pragma omp simd
        for (int i = 0; i < s.n; i++)
            upper[i] = weno_half(s, 1, i);
#pragma omp simd
        for (int i = 0; i < s.n; i++)
            H[i] = upper[i] + weno_half(s, -1, i);
        return;
    }
#pragma omp simd
    for (int i = 0; i < s.n + LANES; i++)
        weno_point(s, i, lower, upper);
#pragma omp simd
    for (int i = 0; i < s.n; i++)
        H[i] = s.a[i] * (upper[i] - lower[i + s.step]);
}

INLINE double stencil_maximum(const double *speed, int step, int i) {
    double a = speed[i];
    UNROLL
    for (int k = 1; k < 6; k++)
        a = greater(a, speed[i + k * step]);
    return a;
}

void KERNEL(split_fluxes)(const Model *model, const Line *line, double *H) {
    const int n = padded(line->batch.n), step = line->step, below = 2 * step;
    const Batch stencil = batch_from(line->batch, -below, line->batch.n + 5 * step);
    ALIGNED Row F[MAX_VARIABLES], speed, a;
    model->kernels->flux(model, &stencil, line->d, F, speed);
#pragma omp simd
    for (int i = 0; i < n; i++)
        a[i] = stencil_maximum(speed, step, i);
    for (int v = 0; v < model->transported; v++) {
        const Split split = {model->variable[v].fluxes >> line->d & 1 ? F[v] : NULL,
                             stencil.q + v * stencil.stride, a, n, step};
        weno_faces(split, H + v * ROW);
    }
    if (model->kernels->margin)
        KERNEL(keep_physical)(model, line, a, F[0] + below, H);
}
