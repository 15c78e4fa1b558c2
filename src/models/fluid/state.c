/* Questions about a fluid's state at one point, outside the kernels. */
#include "models/fluid/fluid_model.h"
#include "models/fluid/geometry.h"

void fluid_undensitise(const Model *model, Place place, const double *q, double T0[4]) {
    const Space *space = &model->space;
    Geometry geometry = geometry_at(&space->spacetime, space->coordinate, place.t, place.x);
    undensitise(shape_of(space), &geometry, q, T0);
}

void fluid_carry(const Model *model, const Batch *from, const Batch *to, double *q) {
    Geometry before, after;
    double densities[4] = {0}, T0[4];
    geometry_of(ANY_SHAPE, from, 0, &before);
    geometry_of(ANY_SHAPE, to, 0, &after);
    for (int a = 0; a < components_of(model); a++)
        densities[a] = q[a * to->stride];
    undensitise(ANY_SHAPE, &before, densities, T0);
    densitise(ANY_SHAPE, &after, T0, densities);
    for (int a = 0; a < components_of(model); a++)
        q[a * to->stride] = densities[a];
}

double fluid_spatial_norm(const Model *model, const double *vector) {
    double sum = 0;
    for (int j = 1; j < components_of(model); j++)
        sum += square(vector[j]);
    return sqrt(sum);
}
