/* The general BDNK model's state at one point: from the evolved variables to T^{ab} and d_t C.
 *
 * The variables are the conserved densities, the frame components C_a = T u_a, and their
 * coordinate derivatives X_{da} = d_d C_a. In flat space these are the paper's own. */
#pragma once

#include "models/bdnk/bdnk.h"
#include "models/bdnk/closure.h"

/* A batch, with what is best computed in passes of its own. */
typedef struct {
    Batch batch;
    double kappa;
    ALIGNED Row T, inverse_T, medium[LOOKUP_COLUMNS];
    ALIGNED Row G0[4]; /* the time derivatives G^{0b}, after points_close */
} Points;

typedef struct {
    Geometry geometry;
    Medium medium;
    double T, inverse_T, u[4];
    double C[4], X[4][4]; /* lower indices; X[0] is d_t C, X[1 + d] is d_d C */
    double G[4][4];
} Point;

INLINE double variable_at(Shape s, const Points *points, int group, int a, int i) {
    return points->batch.q[(group * (1 + s.velocities) + a) * points->batch.stride + i];
}

INLINE void temperature_store(Shape s, const double *C, ptrdiff_t stride, Points *points, int i) {
    double T2 = square(C[i]);
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        T2 -= square(C[j * stride + i]);
    points->T[i] = sqrt(T2);
    points->inverse_T[i] = 1 / points->T[i];
}

INLINE void temperature_loop(Shape s, const double *C, Points *points) {
    const int n = padded(points->batch.n);
    const ptrdiff_t stride = points->batch.stride;
#pragma omp simd
    for (int i = 0; i < n; i++)
        temperature_store(s, C, stride, points, i);
}

/* `first` is the batch's variable that holds C_0. */
static inline void points_prepare(const Model *model, const Batch *batch, int first,
                                  Points *points) {
    points->batch = *batch;
    points->kappa = constraint_damping(model, batch);
    SPECIALISE_SPACE(model->space, false, temperature_loop, batch->q + first * batch->stride,
                     points);
    fluid_evaluate(model->fluid, points->T, batch->n, points->medium);
}

/* The part of a point that follows from C alone. */
INLINE void point_from_C(Shape s, Points *points, int i, Point *p) {
    geometry_of(s, &points->batch, i, &p->geometry);
    p->medium = medium_load(points->medium, i);
    p->T = points->T[i];
    p->inverse_T = points->inverse_T[i];
    UNROLL
    for (int a = 0; a <= 3; a++)
        p->u[a] = a <= s.velocities ? minkowski(a, a) * p->C[a] * p->inverse_T : 0;
}

INLINE void point_load(Shape s, Points *points, int i, Point *p) {
    UNROLL
    for (int a = 0; a <= 3; a++) {
        bool evolved = a <= s.velocities;
        p->C[a] = evolved ? variable_at(s, points, GROUP_C, a, i) : 0;
        UNROLL
        for (int d = 0; d < 3; d++)
            p->X[1 + d][a] = evolved && d < s.axes ? variable_at(s, points, GROUP_X + d, a, i) : 0;
    }
    point_from_C(s, points, i, p);
}

/* nabla_j C_a = e_j(C_a) - C(nabla_j e_a), for a spatial j. The second term is the paper's
 * Gamma^s_{ja} C_s, in the frame. */
INLINE void covariant_gradient(Shape s, const Point *p, int j, double *D) {
    const Geometry *g = &p->geometry;
    UNROLL
    for (int a = 0; a <= 3; a++)
        D[a] = p->X[j][a] * g->inverse_h[j];
    if (!s.curved)
        return;
    D[j] -= g->expansion[j] * p->C[0] - g->spreading[j] * p->C[1];
    D[j] += g->centre[j] * p->X[1][1] * g->inverse_h[1];
    if (j <= s.velocities) {
        D[0] -= g->expansion[j] * p->C[j];
        D[1] -= g->spreading[j] * p->C[j];
    }
}

/* G^{jb} = R nabla^j C^b / T, with the time derivatives left at zero. R acts on the connection
 * term too, which the paper's printed form omits. */
INLINE void spatial_gradients(Shape s, Point *p) {
    UNROLL
    for (int j = 0; j <= 3; j++) {
        double D[4] = {0, 0, 0, 0};
        bool varies = j >= 1 && j <= active_axes(s);
        if (varies)
            covariant_gradient(s, p, j, D);
        UNROLL
        for (int a = 0; a <= 3; a++)
            p->G[j][a] = D[a] = varies ? minkowski(a, a) * D[a] * p->inverse_T : 0;
        if (varies && j <= s.velocities)
            reflect(s, p->u, D, p->G[j]);
    }
}

/* d_t C_a = lapse [nabla_0 C_a + C(nabla_0 e_a)] + shift d_1 C_a, from G^{0b}. */
INLINE void time_derivatives(Shape s, Point *p) {
    const Geometry *g = &p->geometry;
    double D[4];
    reflect(s, p->u, p->G[0], D);
    UNROLL
    for (int a = 0; a <= s.velocities; a++) {
        double rate = -minkowski(a, a) * p->T * D[a];
        if (s.curved && a <= 1)
            rate += g->acceleration * p->C[1 - a];
        p->X[0][a] = s.curved ? g->lapse * rate + g->shift * p->X[1][a] : rate;
    }
}

INLINE void point_densities(Shape s, const Points *points, int i, const Point *p, double *T0) {
    double q[4];
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        q[a] = variable_at(s, points, GROUP_DENSITY, a, i);
    undensitise(s, &p->geometry, q, T0);
}

/* points_prepare, and then the time derivatives for which T^{0b} takes the evolved values. */
typedef void ClosingKernel(const Model *model, const Batch *batch, Points *points);
ClosingKernel KERNEL_COPIES(points_close);

/* The rest of the closure. T^{0a} are the evolved values themselves, so that they are conserved. */
INLINE void point_close(Shape s, Points *points, int i, Point *p, Stress *stress) {
    double T0[4];
    point_load(s, points, i, p);
    point_densities(s, points, i, p, T0);
    spatial_gradients(s, p);
    UNROLL
    for (int b = 0; b <= s.velocities; b++)
        p->G[0][b] = points->G0[b][i];
    time_derivatives(s, p);
    constitute(s, &p->medium, p->u, p->G, stress);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        stress->T[0][a] = stress->T[a][0] = T0[a];
}
