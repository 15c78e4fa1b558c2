/* From initial data to BDNK's variables. */
#define ONLY_NEUTRAL
#include "models/bdnk/point.h"

/* T^{0a} of the Navier-Stokes state, A = Q = 0, or of a perfect fluid. */
INLINE void initial_stress(Shape s, bool ideal, Point *p, double *T0) {
    Stress stress;
    if (ideal) {
        memset(p->G, 0, sizeof p->G);
    } else {
        spatial_gradients(s, p);
        ideal_time_derivatives(s, p->medium.cs2, p->u, p->G);
    }
    constitute(s, &p->medium, p->u, p->G, &stress);
    memcpy(T0, stress.T[0], sizeof stress.T[0]);
}

INLINE void initial_point(Shape s, const Model *model, Points *points, Row *q, int i) {
    const double *sample = points->batch.q + i;
    const ptrdiff_t stride = points->batch.stride;
    Point p = {0};
    for (int a = 0; a <= s.velocities; a++) {
        q[layout_for(s).primitives + a][i] = p.C[a] = sample[(SAMPLE_C + a) * stride];
        for (int d = 0; d < s.axes; d++)
            q[own_vector(s, d) + a][i] = p.X[1 + d][a] = batch_gradient(&points->batch, d, a, i);
    }
    point_from_C(s, points, i, &p);
    double T0[4], densities[4] = {0};
    initial_stress(s, model->fluid->ideal_start, &p, T0);
    for (int a = 0; a <= s.velocities; a++)
        if (!isnan(sample[(SAMPLE_STRESS + a) * stride]))
            T0[a] = sample[(SAMPLE_STRESS + a) * stride];
    densitise(s, &p.geometry, T0, densities);
    for (int a = 0; a <= s.velocities; a++)
        q[a][i] = densities[a];
    for (int v = own_vector(s, s.axes); v < model->variables; v++)
        q[v][i] = 0;
}

void KERNEL(bdnk_initial)(const Model *model, const Batch *samples, Row *q) {
    Points points;
    points_prepare(model, samples, SAMPLE_C, &points);
    FOR_POINTS(model, samples->n, initial_point, model, &points, q);
}
