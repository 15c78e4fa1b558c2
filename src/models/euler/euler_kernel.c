/* The ideal fluid's fluxes, sources and bounds. */
#define ONLY_NEUTRAL
#include "models/euler/point.h"
#include "models/fluid/repair.h"
#include "models/fluid/transport.h"

static void prepare_flux(const Model *model, const Batch *batch, Points *points) {
    KERNEL(euler_recover)(model, batch, points);
}

static void prepare_bounds(const Model *model, const Batch *batch, Points *points) {
    KERNEL(euler_recover)(model, batch, points);
}

INLINE void point_stress(Shape s, Points *points, int i, Signal *signal, double T[4][4], Row *F) {
    (void)F;
    Point p;
    point_load(s, points, i, &p);
    vector_store(s, p.T[0], T[0], 1);
    vector_store(s, p.T[1 + s.along], T[1 + s.along], 1);
    vector_store(ANY_SHAPE, p.u, signal->u, 1);
    signal->c = p.cs;
    signal->floor = 0;
}

INLINE double point_rate(Shape s, Points *points, const Admitted *admitted, int i, Signal *signal) {
    double T[4][4];
    point_stress(s, points, i, signal, T, NULL);
    const double E = T[0][0], eps = medium_at(&points->media, i).eps;
    const bool physical = (E > 0) & (points->M2[i] < E * E) & (eps >= admitted->energies.low) &
                          (eps <= admitted->energies.high);
    return checked_rate(0, physical, E);
}

INLINE void source_point(Shape s, Points *points, Row *S, int i) {
    Point p;
    point_load(s, points, i, &p);
    density_source(&p.geometry, p.T, &S[0][i], ROW);
}

static void source(const Model *model, const Batch *batch, Row *S) {
    if (!shape_of(model).curved)
        return;
    Points points;
    KERNEL(euler_recover)(model, batch, &points);
    FOR_POINTS_WITH(true, model, batch->n, source_point, &points, S);
}

/* The limiters take ln eps and u^j, whose values at a face are physical whatever the slopes. On the
 * densities they would drive a dilute fluid far too fast. */
INLINE void primitives_point(Shape s, Points *points, Row *p, int i) {
    const Medium m = medium_at(&points->media, i);
    const double inverse_w_gamma = 1 / sqrt((m.eps + m.P) * points->w_gamma2[i]);
    p[0][i] = logarithm(m.eps);
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        p[j][i] = points->T0[j][i] * inverse_w_gamma;
}

static int primitives(const Model *model, const Batch *batch, int d, Row *room,
                      const double **rows) {
    (void)d;
    Points points;
    KERNEL(euler_recover)(model, batch, &points);
    FOR_POINTS_WITH(false, model, batch->n, primitives_point, &points, room);
    for (int k = 0; k < model->transported; k++)
        rows[k] = room[k];
    return model->transported;
}

INLINE void face_point(Shape s, Points *faces, double least, double *q, Row *F, double *speed,
                       int i) {
    const Medium m = medium_at(&faces->media, i);
    Signal signal = {.c = sqrt(m.cs2)};
    double T[4][4];
    velocity_load(s, q + i, ROW, signal.u);
    perfect_stress(s, m.eps + m.P, m.P, signal.u, T);
    speed[i] = face_store(s, &faces->batch, &signal, least, T, q, F, i);
}

static void face_flux(const Model *model, const Batch *batch, int d, double *q, Row *F,
                      double *speed) {
    const double *ln_eps = batch->q, least = model->fluid->least_speed;
    const int n = padded(batch->n);
    Points faces;
    faces.batch = *batch;
    double *eps = faces.media.row[MEDIUM_EPS];
#pragma omp simd
    for (int i = 0; i < n; i++)
        eps[i] = exponential(ln_eps[i]);
    media_from_energy(model->fluid, eps, n, &faces.media);
    FOR_POINTS_ALONG(d, model, n, face_point, &faces, least, q, F, speed);
}

/* About the energy density that the point would have at the largest four-velocity. */
INLINE void slowed_point(Shape s, Vacuum vacuum, const Batch *batch, const double *q, double *eps,
                         int i) {
    Geometry g;
    double densities[4], T0[4];
    geometry_of(s, batch, i, &g);
    vector_load(s, q + i, batch->stride, densities);
    undensitise(s, &g, densities, T0);
    eps[i] = greater(vacuum.eps, T0[0] / (1 + 1.25 * vacuum.u2));
}

INLINE void repair_at(Shape s, Vacuum vacuum, const Batch *batch, const Media *media, double *q,
                      Row *departures, int i) {
    const Medium m = medium_at(media, i);
    Geometry g;
    double T0[4] = {0};
    geometry_of(s, batch, i, &g);
    repair_point(s, vacuum, m.P / (m.eps + m.P), &g, true, q + i, batch->stride, T0,
                 departures[0] + i);
}

static void repair(const Model *model, const Batch *batch, double *q, Row *departures) {
    const Vacuum vacuum = vacuum_of(model->fluid);
    const Batch points = *batch;
    Media media;
    double *eps = media.row[MEDIUM_EPS];
    FOR_POINTS(model, points.n, slowed_point, vacuum, &points, q, eps);
    media_from_energy(model->fluid, eps, points.n, &media);
    FOR_POINTS(model, points.n, repair_at, vacuum, &points, &media, q, departures);
}

#define EULER_KERNELS                                                                              \
    .name = "euler", .flux = fluid_flux, .source = source, .bounds = fluid_bounds,                 \
    .initial = KERNEL(euler_initial), .observe = KERNEL(euler_observe), .primitives = primitives,  \
    .face_flux = face_flux, .margin = KERNEL(density_margin)

const Kernels KERNEL(euler_kernels) = {EULER_KERNELS};
const Kernels KERNEL(regulated_kernels) = {EULER_KERNELS, .repair = repair};
