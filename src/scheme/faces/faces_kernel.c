/* Kurganov-Tadmor fluxes, on limited slopes. */
#include "scheme/binding.h"
#include "scheme/faces/faces.h"
#include "scheme/faces/reconstruction.h"

/* One variable's values at the lower and the upper face of n points. */
INLINE void reconstruct_with(Limiter limiter, double theta, const double *q, int n, int step,
                             double *lower, double *upper) {
#pragma omp simd
    for (int i = 0; i < n; i++) {
        double here = q[i];
        double slope = limited_slope(limiter, theta, here - q[i - step], q[i + step] - here);
        lower[i] = here - 0.5 * slope;
        upper[i] = here + 0.5 * slope;
    }
}

/* Those of all variables, at each point and at the one after the last. */
static void reconstruct(const Scheme *scheme, const Batch *points, int step, int variables,
                        Row *lower, Row *upper) {
    const int n = padded(points->n + step);
    for (int v = 0; v < variables; v++)
        WITH_LIMITER(scheme, reconstruct_with, points->q + v * points->stride, n, step, lower[v],
                     upper[v]);
}

/* One side of a chunk of faces. */
typedef struct {
    const double *q;
    Row *F;
    double *speed;
} Side;

/* Kurganov and Tadmor: 2 H = F(left) + F(right) - a (right - left), where a is the larger of the
 * spectral radii on the two sides of the face. It is left in left.speed. */
INLINE void kurganov_tadmor(Binding b, Side left, Side right, int d, double *H) {
    const int n = padded(b.chunk);
    double *a = left.speed;
#pragma omp simd
    for (int i = 0; i < n; i++)
        a[i] = greater(a[i], right.speed[i]);
    UNROLL
    for (int v = 0; v < b.variables; v++) {
        const double *q_left = left.q + v * ROW, *q_right = right.q + v * ROW;
        double *flux = H + v * ROW;
        if (has_flux(b, v, d)) {
#pragma omp simd
            for (int i = 0; i < n; i++)
                flux[i] = left.F[v][i] + right.F[v][i] + a[i] * (q_left[i] - q_right[i]);
        } else {
#pragma omp simd
            for (int i = 0; i < n; i++)
                flux[i] = a[i] * (q_left[i] - q_right[i]);
        }
    }
}

/* The chunk that starts at the face `at`. */
INLINE void from_face_values(Binding b, Batch left, Batch right, int at, int d, double *H) {
    ALIGNED Row F_left[MAX_VARIABLES], F_right[MAX_VARIABLES], a_left, a_right;
    bound_flux(b, chunk_of(b, left, at), d, F_left, a_left);
    bound_flux(b, chunk_of(b, right, at), d, F_right, a_right);
    kurganov_tadmor(b, (Side){left.q + at, F_left, a_left}, (Side){right.q + at, F_right, a_right},
                    d, H + at);
}

static Batch at_faces(const Line *line, const double *values) {
    Batch faces = line->batch;
    faces.geometry.rows = line->face_geometry;
    faces.q = values;
    faces.stride = ROW;
    return faces;
}

static void limit_variables(const Model *model, const Scheme *scheme, const Line *line, double *H) {
    ALIGNED Row lower[MAX_VARIABLES], upper[MAX_VARIABLES];
    reconstruct(scheme, &line->batch, line->step, model->transported, lower, upper);
    const Batch left = at_faces(line, upper[0]), right = at_faces(line, lower[0] + line->step);
    from_face_values(bind_model(model, false, &left), left, right, 0, line->d, H);
}

/* The same for the inlined model. The slopes run a little ahead of the fluxes, so that their
 * comparisons fill the time in which the closure waits for its own results. */
INLINE void limit_inlined(Limiter limiter, double theta, const Model *model, const Line *line,
                          double *H) {
    enum { LEAD = 2 * LANES };
    ALIGNED Row lower[MAX_VARIABLES], upper[MAX_VARIABLES];
    const Batch points = line->batch;
    const Batch left = at_faces(line, upper[0]), right = at_faces(line, lower[0] + line->step);
    const Binding b = bind_model(model, true, &left);
    for (int at = -LEAD; at < points.n; at += LANES) {
        const int ahead = at + LEAD;
        if (ahead <= points.n) {
            UNROLL
            for (int v = 0; v < b.variables; v++)
                reconstruct_with(limiter, theta, points.q + v * points.stride + ahead, LANES, 1,
                                 lower[v] + ahead, upper[v] + ahead);
        }
        if (at >= 0)
            from_face_values(b, left, right, at, 0, H);
    }
}

/* Completes the forces with the flux of P on either side. */
static void add_pressures(const double *left, const double *right, int n, double *forces) {
#pragma omp simd
    for (int i = 0; i < padded(n); i++) {
        forces[FORCE_BELOW * ROW + i] += 2 * left[i];
        forces[FORCE_ABOVE * ROW + i] = -2 * right[i];
    }
}

static void limit_primitives(const Model *model, const Scheme *scheme, const Line *line,
                             double *H) {
    const int n = line->batch.n, step = line->step;
    const Batch stencil = batch_from(line->batch, -step, n + 3 * step);
    ALIGNED Row room[MAX_CONSERVED], lower[MAX_VARIABLES], upper[MAX_VARIABLES];
    const double *p[MAX_VARIABLES];
    const int rows = model->kernels->primitives(model, &stencil, line->d, room, p);
    double *forces = H + model->transported * ROW;
    if (is_balanced(model))
        KERNEL(reconstruct_balanced)(model, scheme, line, rows, p, lower, upper, forces);
    for (int k = 0; k < rows && !is_balanced(model); k++)
        WITH_LIMITER(scheme, reconstruct_with, p[k] + step, padded(n + step), step, lower[k],
                     upper[k]);
    ALIGNED Row F[2][MAX_VARIABLES], a[2];
    const Batch left = at_faces(line, upper[0]), right = at_faces(line, lower[0] + step);
    model->kernels->face_flux(model, &left, line->d, upper[0], F[0], a[0]);
    model->kernels->face_flux(model, &right, line->d, lower[0] + step, F[1], a[1]);
    kurganov_tadmor(bind_model(model, false, &left), (Side){left.q, F[0], a[0]},
                    (Side){right.q, F[1], a[1]}, line->d, H);
    if (is_balanced(model))
        add_pressures(F[0][model->star.enthalpy], F[1][model->star.enthalpy], n, forces);
    if (model->faces.guards_limiters)
        KERNEL(keep_physical)(model, line, a[0], NULL, H);
}

void KERNEL(face_fluxes)(const Model *model, const Scheme *scheme, const Line *line, double *H) {
    if (scheme->reconstruction == WENO5) {
        KERNEL(split_fluxes)(model, line, H);
        return;
    }
    switch (model->faces.scheme) {
    case LIMIT_VARIABLES:
        limit_variables(model, scheme, line, H);
        break;
    case LIMIT_INLINED:
        WITH_LIMITER(scheme, limit_inlined, model, line, H);
        break;
    case LIMIT_PRIMITIVES:
    case LIMIT_BALANCED:
        limit_primitives(model, scheme, line, H);
    }
}
