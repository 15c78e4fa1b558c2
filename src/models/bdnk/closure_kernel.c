/* The time derivatives that give the conserved densities, for a batch of points. */
#include "models/bdnk/point.h"

INLINE void excess_point(Shape s, Points *points, int i) {
    Point p;
    Stress without;
    double T0[4];
    point_load(s, points, i, &p);
    point_densities(s, points, i, &p, T0);
    spatial_gradients(s, &p);
    constitute(s, &p.medium, p.u, p.G, &without);
    UNROLL
    for (int b = 0; b <= s.velocities; b++)
        points->G0[b][i] = without.T[0][b] - T0[b];
}

INLINE void excess_loop(Shape s, Points *points) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        excess_point(s, points, i);
}

INLINE void inversion_point(Shape s, Points *points, int i) {
    Point p;
    double excess[4], G0[4];
    point_load(s, points, i, &p);
    UNROLL
    for (int b = 0; b <= s.velocities; b++)
        excess[b] = points->G0[b][i];
    susceptibility_solve(s, bdnk_susceptibility(&p.medium, p.u), p.u, excess, G0);
    UNROLL
    for (int b = 0; b <= s.velocities; b++)
        points->G0[b][i] = G0[b];
}

INLINE void inversion_loop(Shape s, Points *points) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        inversion_point(s, points, i);
}

/* recover_time_derivatives, in two passes: the whole closure is one chain of dependent operations,
 * too long for the processor to overlap one vector's with the next. */
void KERNEL(points_close)(const Model *model, const Batch *batch, Points *points) {
    points_prepare(model, batch, GROUP_C * components_of(model), points);
    SPECIALISE(model, excess_loop, points);
    SPECIALISE_SPACE(model->space, false, inversion_loop, points);
}
