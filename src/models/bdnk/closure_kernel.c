/* The time derivatives that give the conserved densities, for a batch of points. */
#define ONLY_NEUTRAL
#include "models/bdnk/point.h"

INLINE void excess_point(Shape s, Points *points, int i) {
    Point p;
    Stress without;
    double T0[4];
    point_load(s, points, i, &p);
    densities_load(s, &points->batch, &p.geometry, i, T0);
    spatial_gradients(s, &p);
    constitute(s, &p.medium, p.u, p.G, &without);
    UNROLL
    for (int b = 0; b <= s.velocities; b++)
        points->G0[b][i] = without.T[0][b] - T0[b];
}

INLINE void inversion_point(Shape s, Points *points, int i) {
    Point p;
    double excess[4], G0[4] = {0};
    point_load(s, points, i, &p);
    vector_load(s, &points->G0[0][i], ROW, excess);
    susceptibility_solve(s, bdnk_susceptibility(&p.medium, p.u), p.u, excess, G0);
    vector_store(s, G0, &points->G0[0][i], ROW);
}

/* recover_time_derivatives, in two passes: the whole closure is one chain of dependent operations,
 * too long for the processor to overlap one vector's with the next. */
void KERNEL(points_close)(const Model *model, const Batch *batch, Points *points) {
    points_prepare(model, batch, layout_of(model).primitives, points);
    FOR_POINTS(model, batch->n, excess_point, points);
    FOR_POINTS_WITH(false, model, batch->n, inversion_point, points);
}
