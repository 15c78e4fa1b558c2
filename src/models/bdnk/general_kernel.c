/* BDNK for any equation of state, metric and dimension:
 *     d_t (densities) + d_d (their fluxes) = geometric sources,
 *     d_t C_a = X_{ta},   d_t X_{da} - d_d X_{ta} = -kappa (X_{da} - d_d C_a). */
#define ONLY_NEUTRAL
#include "models/bdnk/point.h"
#include "models/fluid/transport.h"

static void prepare_flux(const Model *model, const Batch *batch, Points *points) {
    KERNEL(points_close)(model, batch, points);
}

static void prepare_bounds(const Model *model, const Batch *batch, Points *points) {
    points_prepare(model, batch, layout_of(model).primitives, points);
}

INLINE void signal_of(Shape s, const Points *points, const Point *p, Signal *signal) {
    vector_store(ANY_SHAPE, p->u, signal->u, 1);
    signal->c = p->medium.c_plus;
    signal->floor =
        greater(points->cleaning_speed, points->cleaning_light * slowest_light(s, &p->geometry));
}

INLINE void point_stress(Shape s, Points *points, int i, Signal *signal, double T[4][4], Row *F) {
    Point p;
    Stress stress;
    point_close(s, points, i, &p, &stress);
    signal_of(s, points, &p, signal);
    UNROLL
    for (int a = 0; a <= s.velocities; a++) {
        T[0][a] = stress.T[0][a];
        T[1 + s.along][a] = stress.T[1 + s.along][a];
        F[own_vector(s, s.along) + a][i] = -p.X[0][a] - points->kappa * p.C[a];
    }
}

INLINE double point_rate(Shape s, Points *points, const Admitted *admitted, int i, Signal *signal) {
    Point p;
    double sum = 0;
    point_load(s, points, i, &p);
    signal_of(s, points, &p, signal);
    UNROLL
    for (int v = 0; v < own_vector(s, s.axes); v += layout_for(s).vector) {
        UNROLL
        for (int a = 0; a <= s.velocities; a++)
            sum += *variable_at(&points->batch, v + a, i);
    }
    const double T = p.medium.T;
    const bool physical = (p.C[0] < 0) & (T > 0) & (T >= admitted->temperatures.low) &
                          (T <= admitted->temperatures.high);
    return checked_rate(clock_rate(&p.geometry) * relaxation_rate(&p.medium, p.u), physical, sum);
}

INLINE void light_point(Shape s, const Batch *batch, double *light2, int i) {
    Geometry g;
    geometry_of(s, batch, i, &g);
    light2[i] = square(slowest_light(s, &g));
}

static void flux(const Model *model, const Batch *batch, int d, Row *F, double *speed) {
    fluid_flux(model, batch, d, F, speed);
    if (!is_cleaned(model))
        return;
    ALIGNED Row light2;
    const bool curved = shape_of(model).curved;
    if (curved)
        FOR_POINTS_WITH(true, model, batch->n, light_point, batch, light2);
    cleaning_flux(model, batch, d, curved ? light2 : NULL, F);
}

INLINE void source_point(Shape s, Points *points, Row *S, int i) {
    Point p;
    Stress stress;
    point_close(s, points, i, &p, &stress);
    UNROLL
    for (int a = 0; a <= s.velocities; a++) {
        S[layout_for(s).primitives + a][i] = p.X[0][a];
        UNROLL
        for (int d = 0; d < s.axes; d++)
            S[own_vector(s, d) + a][i] = -points->kappa * p.X[1 + d][a];
    }
    if (s.curved)
        density_source(&p.geometry, stress.T, &S[0][i], ROW);
}

static void source(const Model *model, const Batch *batch, Row *S) {
    Points points;
    KERNEL(points_close)(model, batch, &points);
    FOR_POINTS(model, batch->n, source_point, &points, S);
    if (is_cleaned(model))
        cleaning_source(model, batch, S);
}

INLINE void damping_point(Shape s, const Batch *batch, Row *bounds, int i) {
    Geometry g;
    double sum = 0;
    geometry_of(s, batch, i, &g);
    UNROLL
    for (int d = 0; d < s.axes; d++) {
        UNROLL
        for (int a = 0; a <= s.velocities; a++)
            sum += g.inverse_h[1 + d] * fabs(*variable_at(batch, own_vector(s, d) + a, i));
    }
    const double C_0 = *variable_at(batch, layout_for(s).primitives, i);
    bounds[BOUND_DAMPING][i] =
        greater(STEEPNESS_DAMPING * g.lapse * sum / -C_0, bounds[BOUND_RATE][i]);
}

static void bounds(const Model *model, const Batch *batch, const double *inverse_spacing,
                   Row *rows) {
    const Batch points = *batch;
    fluid_bounds(model, batch, inverse_spacing, rows);
    if (model->bounded[BOUND_DAMPING])
        FOR_POINTS(model, points.n, damping_point, &points, rows);
}

const Kernels KERNEL(general_kernels) = {
    .name = "general",
    .flux = flux,
    .source = source,
    .bounds = bounds,
    .margin = KERNEL(covector_margin),
    HOST_ONLY(.initial = KERNEL(bdnk_initial), .observe = KERNEL(bdnk_observe))};
