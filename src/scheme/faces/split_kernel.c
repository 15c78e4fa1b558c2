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

INLINE void split_at(Split s, bool has_flux, int points, int i, double *up, double *down) {
    UNROLL
    for (int k = 0; k < points; k++) {
        double q = s.q[i + k * s.step];
        up[k] = has_flux ? s.F[i + k * s.step] + s.a[i] * q : q;
        down[k] = has_flux ? s.F[i + k * s.step] - s.a[i] * q : -q;
    }
}

INLINE double weno_face(Split s, bool has_flux, int i) {
    double up[6], down[6];
    split_at(s, has_flux, 6, i, up, down);
    double from_below = weno_z(up[1] - up[0], up[2] - up[1], up[3] - up[2], up[4] - up[3]);
    double from_above =
        weno_z(down[4] - down[5], down[3] - down[4], down[2] - down[3], down[1] - down[2]);
    return (has_flux ? 1 : s.a[i]) * ((up[2] + down[3]) + (from_below + from_above));
}

INLINE double limited_face(Limiter limiter, double theta, Split s, bool has_flux, int i) {
    double up[4], down[4];
    split_at(s, has_flux, 4, i, up, down);
    double from_below = limited_slope(limiter, theta, up[1] - up[0], up[2] - up[1]);
    double from_above = limited_slope(limiter, theta, down[2] - down[3], down[1] - down[2]);
    return (has_flux ? 1 : s.a[i]) * ((up[1] + down[2]) + 0.5 * (from_below + from_above));
}

static void weno_faces(Split s, double *H) {
    if (s.F) {
#pragma omp simd
        for (int i = 0; i < s.n; i++)
            H[i] = weno_face(s, true, i);
    } else {
#pragma omp simd
        for (int i = 0; i < s.n; i++)
            H[i] = weno_face(s, false, i);
    }
}

INLINE void limited_faces(Limiter limiter, double theta, Split s, double *H) {
    if (s.F) {
#pragma omp simd
        for (int i = 0; i < s.n; i++)
            H[i] = limited_face(limiter, theta, s, true, i);
    } else {
#pragma omp simd
        for (int i = 0; i < s.n; i++)
            H[i] = limited_face(limiter, theta, s, false, i);
    }
}

INLINE double stencil_maximum(const double *speed, int points, int step, int i) {
    double a = speed[i];
    UNROLL
    for (int k = 1; k < points; k++)
        a = greater(a, speed[i + k * step]);
    return a;
}

INLINE void face_speeds(const double *speed, int points, int step, int n, double *a) {
#pragma omp simd
    for (int i = 0; i < n; i++)
        a[i] = stencil_maximum(speed, points, step, i);
}

void KERNEL(split_fluxes)(const Model *model, const Scheme *scheme, const Line *line, double *H) {
    const bool weno = scheme->reconstruction == WENO5;
    const int n = padded(line->batch.n), step = line->step, halo = scheme_halo(scheme);
    const int below = (halo - 1) * step;
    const Batch stencil = batch_from(line->batch, -below, line->batch.n + (2 * halo - 1) * step);
    ALIGNED Row F[MAX_VARIABLES], speed, a;
    model->kernels.flux(model, &stencil, line->d, F, speed);
    if (weno)
        face_speeds(speed, 6, step, n, a);
    else
        face_speeds(speed, 4, step, n, a);
    for (int v = 0; v < model->transported; v++) {
        const Split split = {model->variable[v].fluxes >> line->d & 1 ? F[v] : NULL,
                             stencil.q + v * stencil.stride, a, n, step};
        if (weno)
            weno_faces(split, H + v * ROW);
        else
            WITH_LIMITER(scheme, limited_faces, split, H + v * ROW);
    }
    if (model->kernels.margin && (weno || model->guards_limiters))
        KERNEL(keep_physical)(model, line, a, F[0] + below, H);
}
