/* Questions about a fluid's state at one point, outside the kernels. */
#include "models/fluid/fluid_model.h"
#include "models/fluid/geometry.h"

void fluid_undensitise(const Model *model, Place place, const double *q, double T0[4]) {
    const Space *space = &model->space;
    Geometry geometry = geometry_at(&space->spacetime, space->coordinate, place.t, place.x);
    undensitise(shape_of(space), &geometry, q, T0);
}

double fluid_spatial_norm(const Model *model, const double *vector) {
    double sum = 0;
    for (int j = 1; j < components_of(model); j++)
        sum += square(vector[j]);
    return sqrt(sum);
}
