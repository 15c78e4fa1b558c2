/* Questions about a fluid's state at one point, outside the kernels. */
#include "models/fluid/fluid_model.h"
#include "models/fluid/geometry.h"

static Geometry geometry_at(const Space *space, Place place) {
    ALIGNED Row metric[METRIC_ROWS];
    Geometry geometry;
    metric_evaluate(space, &(Batch){.n = 1, .t = place.t, .x = &place.x}, metric);
    geometry_load(shape_of(space), metric, 0, &geometry);
    return geometry;
}

void fluid_undensitise(const Model *model, Place place, const double *q, double T0[4]) {
    Geometry geometry = geometry_at(&model->space, place);
    undensitise(shape_of(&model->space), &geometry, q, T0);
}

void fluid_carry(const Model *model, Place from, Place to, double *q) {
    Geometry after = geometry_at(&model->space, to);
    double T0[4] = {0};
    fluid_undensitise(model, from, q, T0);
    densitise(shape_of(&model->space), &after, T0, q);
}

double fluid_spatial_norm(const Model *model, const double *vector) {
    double sum = 0;
    for (int j = 1; j < components_of(model); j++)
        sum += square(vector[j]);
    return sqrt(sum);
}
