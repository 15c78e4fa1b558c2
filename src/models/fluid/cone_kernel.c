/* How far a vector of a fluid's variables lies within the light cone. */
#include "models/baryons/current.h"

/* E - |M|, of the densities. A gas needs J^0 > 0 too, and the energy of its rest mass. */
INLINE void density_point(Shape s, const Batch *batch, double mass, Row *margin, int i) {
    Geometry g;
    double T0[4];
    geometry_of(s, batch, i, &g);
    densities_load(s, batch, &g, i, T0);
    if (!has_baryons(s)) {
        margin[0][i] = T0[0] - sqrt(spatial_square(s, T0));
        return;
    }
    const double D = mass * number_load(s, batch, &g, i);
    margin[0][i] = lesser(mass > 0 ? D : INFINITY, T0[0] - sqrt(spatial_square(s, T0) + square(D)));
}

void KERNEL(density_margin)(const Model *model, const Batch *batch, Row *margin) {
    const Batch points = *batch;
    const double mass = model->fluid->dense.mass;
    FOR_POINTS(model, points.n, density_point, &points, mass, margin);
}

/* -C_0 - |C_j|. */
INLINE void covector_point(Shape s, const Batch *batch, Row *margin, int i) {
    double C[4];
    vector_load(s, variable_at(batch, 0, i), batch->stride, C);
    margin[0][i] = -C[0] - (s.velocities == 1 ? fabs(C[1]) : sqrt(spatial_square(s, C)));
}

void KERNEL(covector_margin)(const Model *model, const Batch *batch, Row *margin) {
    const Batch points = *batch;
    FOR_POINTS_WITH(false, model, points.n, covector_point, &points, margin);
}
