/* The general BDNK model's state at one point: from the evolved variables to T^{ab} and d_t C.
 *
 * The variables are the conserved densities, the frame components C_a = T u_a, and their
 * coordinate derivatives X_{da} = d_d C_a. In flat space these are the paper's own. */
#pragma once

#include "models/bdnk/cleaning.h"
#include "models/bdnk/closure.h"

/* A batch, with what is best computed in passes of its own. */
typedef struct {
    Batch batch;
    double kappa;
    double cleaning_speed, cleaning_light; /* in the coordinates, and over slowest_light */
    Media media;
    ALIGNED Row inverse_T;
    ALIGNED Row G0[4]; /* the time derivatives G^{0b}, after points_close */
} Points;

typedef struct {
    Geometry geometry;
    Medium medium;
    double inverse_T, u[4];
    double C[4], X[4][4]; /* lower indices; X[0] is d_t C, X[1 + d] is d_d C */
    double G[4][4];
} Point;

INLINE void temperature_point(Shape s, const double *C, Points *points, int i) {
    const ptrdiff_t stride = points->batch.stride;
    double T2 = square(C[i]);
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        T2 -= square(C[j * stride + i]);
    points->media.row[MEDIUM_T][i] = sqrt(T2);
    points->inverse_T[i] = 1 / sqrt(T2);
}

/* `first` is the batch's variable that holds C_0. */
static inline void points_prepare(const Model *model, const Batch *batch, int first,
                                  Points *points) {
    points->batch = *batch;
    points->kappa = constraint_damping(model, batch);
    points->cleaning_speed = cleaning_speed(model);
    points->cleaning_light = cleans_at_light_speed(model);
    const double *C = variable_at(batch, first, 0);
    FOR_POINTS_WITH(false, model, batch->n, temperature_point, C, points);
    media_from_temperature(model->fluid, batch->n, &points->media);
}

/* The part of a point that follows from C alone. */
INLINE void point_from_C(Shape s, Points *points, int i, Point *p) {
    geometry_of(s, &points->batch, i, &p->geometry);
    p->medium = medium_at(&points->media, i);
    p->inverse_T = points->inverse_T[i];
    UNROLL
    for (int a = 0; a <= 3; a++)
        p->u[a] = a <= s.velocities ? minkowski(a, a) * p->C[a] * p->inverse_T : 0;
}

INLINE void point_load(Shape s, Points *points, int i, Point *p) {
    const Batch *batch = &points->batch;
    vector_load(s, variable_at(batch, layout_for(s).primitives, i), batch->stride, p->C);
    UNROLL
    for (int d = 0; d < 3; d++) {
        UNROLL
        for (int a = 0; a <= 3; a++)
            p->X[1 + d][a] =
                d < s.axes && a <= s.velocities ? *variable_at(batch, own_vector(s, d) + a, i) : 0;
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
        double rate = -minkowski(a, a) * p->medium.T * D[a];
        if (s.curved && a <= 1)
            rate += g->acceleration * p->C[1 - a];
        p->X[0][a] = s.curved ? g->lapse * rate + g->shift * p->X[1][a] : rate;
    }
}

/* points_prepare, and then the time derivatives for which T^{0b} takes the evolved values. */
typedef void ClosingKernel(const Model *model, const Batch *batch, Points *points);
ClosingKernel KERNEL_COPIES(points_close);

/* The rest of the closure. T^{0a} are the evolved values themselves, so that they are conserved. */
INLINE void point_close(Shape s, Points *points, int i, Point *p, Stress *stress) {
    double T0[4];
    point_load(s, points, i, p);
    densities_load(s, &points->batch, &p->geometry, i, T0);
    spatial_gradients(s, p);
    vector_load(s, &points->G0[0][i], ROW, p->G[0]);
    time_derivatives(s, p);
    constitute(s, &p->medium, p->u, p->G, stress);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        stress->T[0][a] = stress->T[a][0] = T0[a];
}
