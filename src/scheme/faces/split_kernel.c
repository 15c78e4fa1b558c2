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

INLINE double limited_face(Limiter limiter, double theta, Split s, int i) {
    double up[4], down[4];
    UNROLL
    for (int k = 0; k < 4; k++) {
        up[k] = s.F[i + k * s.step] + s.a[i] * s.q[i + k * s.step];
        down[k] = s.F[i + k * s.step] - s.a[i] * s.q[i + k * s.step];
    }
    double from_below = limited_slope(limiter, theta, up[1] - up[0], up[2] - up[1]);
    double from_above = limited_slope(limiter, theta, down[2] - down[3], down[1] - down[2]);
    return (up[1] + down[2]) + 0.5 * (from_below + from_above);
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

/* Here too, without a flux a point's two faces share its slope. */
INLINE void limited_faces(Limiter limiter, double theta, Split s, double *H) {
    if (s.F) {
#pragma omp simd
        for (int i = 0; i < s.n; i++)
            H[i] = limited_face(limiter, theta, s, i);
        return;
    }
    const double *q = s.q + s.step;
    ALIGNED Row slope;
#pragma omp simd
    for (int i = 0; i < s.n + LANES; i++)
        slope[i] = limited_slope(limiter, theta, q[i] - q[i - s.step], q[i + s.step] - q[i]);
#pragma omp simd
    for (int i = 0; i < s.n; i++)
        H[i] = s.a[i] * ((q[i] - q[i + s.step]) + 0.5 * (slope[i] + slope[i + s.step]));
}

INLINE double stencil_maximum(const double *speed, int points, int step, int i) {
    double a = speed[i];
    UNROLL
    for (int k = 1; k < points; k++)
        a = greater(a, speed[i + k * step]);
    return a;
}

INLINE void stencil_maxima(const double *speed, int points, int step, int n, double *a) {
#pragma omp simd
    for (int i = 0; i < n; i++)
        a[i] = stencil_maximum(speed, points, step, i);
}

/* Sets each face's share of minmod, and returns whether any has one. */
static bool needs_minmod(const Model *model, const Line *line, double *share) {
    const int n = line->batch.n, step = line->step;
    const Batch points = batch_from(line->batch, 0, n + step);
    ALIGNED Row own;
    model->kernels.caution(model, &points, &own);
    stencil_maxima(own, 2, step, padded(n), share);
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (int i = 0; i < n; i++)
        largest = greater(share[i], largest);
    return largest > 0;
}

static void blend_minmod(Split s, const double *share, double *H) {
    ALIGNED Row cautious;
    limited_faces(LIMIT_MINMOD, 1, s, cautious);
#pragma omp simd
    for (int i = 0; i < s.n; i++)
        H[i] = (1 - share[i]) * H[i] + share[i] * cautious[i];
}

void KERNEL(split_fluxes)(const Model *model, const Scheme *scheme, const Line *line, double *H) {
    const bool weno = scheme->reconstruction == WENO5;
    const int n = padded(line->batch.n), step = line->step, halo = scheme_halo(scheme);
    const int below = (halo - 1) * step;
    const Batch stencil = batch_from(line->batch, -below, line->batch.n + (2 * halo - 1) * step);
    ALIGNED Row F[MAX_VARIABLES], speed, a, share;
    model->kernels.flux(model, &stencil, line->d, F, speed);
    if (weno)
        stencil_maxima(speed, 6, step, n, a);
    else
        stencil_maxima(speed, 4, step, n, a);
    const bool cautious = !weno && model->kernels.caution && needs_minmod(model, line, share);
    for (int v = 0; v < model->transported; v++) {
        const Split split = {model->variable[v].fluxes >> line->d & 1 ? F[v] : NULL,
                             stencil.q + v * stencil.stride, a, n, step};
        if (weno)
            weno_faces(split, H + v * ROW);
        else
            WITH_LIMITER(scheme, limited_faces, split, H + v * ROW);
        if (cautious)
            blend_minmod(split, share, H + v * ROW);
    }
    if (model->kernels.margin && (weno || model->faces.guards_limiters))
        KERNEL(keep_physical)(model, line, a, F[0] + below, H);
}
