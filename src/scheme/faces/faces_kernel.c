#include "scheme/binding.h"
#include "scheme/faces/faces.h"
#include "scheme/faces/reconstruction.h"

/* The values at the lower and the upper face of each point, and of the one after the last. */
INLINE void reconstruct_with(Limiter limiter, double theta, const Line *line, int variables,
                             Row *lower, Row *upper) {
    const int n = padded(line->batch.n + line->step), step = line->step;
    for (int v = 0; v < variables; v++) {
        const double *q = line->batch.q + v * line->batch.stride;
#pragma omp simd
        for (int i = 0; i < n; i++) {
            double here = q[i];
            double slope = limited_slope(limiter, theta, here - q[i - step], q[i + step] - here);
            lower[v][i] = here - 0.5 * slope;
            upper[v][i] = here + 0.5 * slope;
        }
    }
}

static void reconstruct(const Scheme *scheme, const Line *line, int variables, Row *lower,
                        Row *upper) {
    double theta = scheme->reconstruction == MC ? 2 : scheme->theta;
    if (scheme->reconstruction == VAN_LEER)
        reconstruct_with(LIMIT_VAN_LEER, 0, line, variables, lower, upper);
    else if (scheme->reconstruction == SUPERBEE)
        reconstruct_with(LIMIT_SUPERBEE, 0, line, variables, lower, upper);
    else if (theta > 1)
        reconstruct_with(LIMIT_THETA, theta, line, variables, lower, upper);
    else
        reconstruct_with(LIMIT_MINMOD, 1, line, variables, lower, upper);
}

/* Kurganov and Tadmor: 2 H = F(left) + F(right) - a (right - left), where a is the larger of the
 * spectral radii on the two sides of the face. */
INLINE void kurganov_tadmor(Binding b, Batch left, Batch right, int d, double *H) {
    const int n = padded(b.chunk);
    for (int at = 0; at < left.n; at += b.chunk) {
        ALIGNED Row F_left[MAX_VARIABLES], F_right[MAX_VARIABLES], a, a_right;
        bound_flux(b, chunk_of(b, left, at), d, F_left, a);
        bound_flux(b, chunk_of(b, right, at), d, F_right, a_right);
#pragma omp simd
        for (int i = 0; i < n; i++)
            a[i] = greater(a[i], a_right[i]);
        UNROLL
        for (int v = 0; v < b.variables; v++) {
            const double *q_left = left.q + v * ROW + at, *q_right = right.q + v * ROW + at;
            double *flux = H + v * ROW + at;
            if (has_flux(b, v, d)) {
#pragma omp simd
                for (int i = 0; i < n; i++)
                    flux[i] = F_left[v][i] + F_right[v][i] + a[i] * (q_left[i] - q_right[i]);
            } else {
#pragma omp simd
                for (int i = 0; i < n; i++)
                    flux[i] = a[i] * (q_left[i] - q_right[i]);
            }
        }
    }
}

static void limited(const Model *model, const Scheme *scheme, const Line *line, double *H) {
    const int n = line->batch.n;
    ALIGNED Row lower[MAX_VARIABLES], upper[MAX_VARIABLES];
    reconstruct(scheme, line, model->variables, lower, upper);
    Batch points = line->batch;
    points.n += line->step;
    if (model->kernels.flatten)
        model->kernels.flatten(model, &points, lower, upper);
    const Batch left = {n, line->batch.t, line->x_faces, upper[0], ROW, NULL};
    const Batch right = {n, line->batch.t, line->x_faces, lower[0] + line->step, ROW, NULL};
    if (model->kernels.inlined)
        kurganov_tadmor(bind_model(model, true, n), left, right, 0, H);
    else
        kurganov_tadmor(bind_model(model, false, n), left, right, line->d, H);
}

/* From six points about a face: F + a q is carried upwards and F - a q downwards, each
 * reconstructed from its own upwind side. F is NULL where the variable has no flux. */
INLINE double weno_face(const double *F, const double *q, double a, int step, int i) {
    double up[6], down[6];
    UNROLL
    for (int k = 0; k < 6; k++) {
        double flux = F ? F[i + k * step] : 0;
        up[k] = flux + a * q[i + k * step];
        down[k] = flux - a * q[i + k * step];
    }
    double from_below = weno_z(up[1] - up[0], up[2] - up[1], up[3] - up[2], up[4] - up[3]);
    double from_above =
        weno_z(down[4] - down[5], down[3] - down[4], down[2] - down[3], down[1] - down[2]);
    return (up[2] + down[3]) + (from_below + from_above);
}

INLINE double stencil_maximum(const double *speed, int step, int i) {
    double a = speed[i];
    UNROLL
    for (int k = 1; k < 6; k++)
        a = greater(a, speed[i + k * step]);
    return a;
}

/* Conservative finite differences, with the local Lax-Friedrichs splitting: the KT flux's
 * counterpart for point values. It takes one closure per point. */
static void weno(const Model *model, const Line *line, double *H) {
    const int n = padded(line->batch.n), step = line->step;
    ALIGNED Row F[MAX_VARIABLES], speed, a;
    Batch stencil = line->batch;
    stencil.n += 5 * step;
    stencil.q -= 2 * step;
    stencil.x -= 2 * step;
    model->kernels.flux(model, &stencil, line->d, F, speed);
#pragma omp simd
    for (int i = 0; i < n; i++)
        a[i] = stencil_maximum(speed, step, i);

    for (int v = 0; v < model->variables; v++) {
        const double *q = stencil.q + v * stencil.stride;
        double *flux = H + v * ROW;
        if (model->variable[v].fluxes >> line->d & 1) {
#pragma omp simd
            for (int i = 0; i < n; i++)
                flux[i] = weno_face(F[v], q, a[i], step, i);
        } else {
#pragma omp simd
            for (int i = 0; i < n; i++)
                flux[i] = weno_face(NULL, q, a[i], step, i);
        }
    }
}

void KERNEL(face_fluxes)(const Model *model, const Scheme *scheme, const Line *line, double *H) {
    if (scheme->reconstruction == WENO5)
        weno(model, line, H);
    else
        limited(model, scheme, line, H);
}
