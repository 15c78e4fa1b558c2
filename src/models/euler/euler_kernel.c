/* The ideal fluid's fluxes, sources and bounds. */
#include "models/euler/point.h"
#include "models/primitive/flow.h"
#include "models/primitive/repair.h"

/* `least` is a lower bound on the signal speed in the fluid's rest frame. */
INLINE double spectral_radius(Shape s, const Point *p, double least, int d) {
    return signal_speed(s, &p->geometry, p->u, greater(least, p->cs), d);
}

INLINE void flux_point(Shape s, Points *points, double least, int d, Row *F, double *speed, int i) {
    Point p;
    double through[4];
    point_load(s, points, i, &p);
    density_flux(s, &p.geometry, p.T, d, through);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        F[a][i] = through[a];
    speed[i] = spectral_radius(s, &p, least, d);
}

INLINE void flux_loop(Shape s, int d, Points *points, double least, Row *F, double *speed) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        flux_point(s, points, least, d, F, speed, i);
}

INLINE void flux_along(Shape s, int d, Points *points, double least, Row *F, double *speed) {
    SPECIALISE_DIRECTION(s, d, flux_loop, points, least, F, speed);
}

static void flux(const Model *model, const Batch *batch, int d, Row *F, double *speed) {
    Points points;
    KERNEL(euler_recover)(model, batch, &points);
    SPECIALISE(model, flux_along, d, &points, model->fluid->least_speed, F, speed);
}

INLINE void source_point(Shape s, Points *points, Row *S, int i) {
    Point p;
    double geometric[2];
    point_load(s, points, i, &p);
    density_source(&p.geometry, p.T, geometric);
    S[0][i] = geometric[0];
    S[1][i] = geometric[1];
}

INLINE void source_loop(Shape s, Points *points, Row *S) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        source_point(s, points, S, i);
}

static void source(const Model *model, const Batch *batch, Row *S) {
    if (!spacetime_is_curved(&model->space.spacetime))
        return;
    Points points;
    KERNEL(euler_recover)(model, batch, &points);
    SPECIALISE_SPACE(model->space, true, source_loop, &points, S);
}

/* The limiters take ln eps and u^j, whose values at a face are physical whatever the slopes. On the
 * densities they would drive a dilute fluid far too fast. */
INLINE void primitives_point(Shape s, Points *points, Row *p, int i) {
    const double w = points->eps[i] + points->thermodynamics[IDEAL_P][i];
    const double inverse_w_gamma = 1 / sqrt(w * points->w_gamma2[i]);
    p[0][i] = logarithm(points->eps[i]);
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        p[j][i] = points->M[j][i] * inverse_w_gamma;
}

INLINE void primitives_loop(Shape s, Points *points, Row *p) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        primitives_point(s, points, p, i);
}

static void primitives(const Model *model, const Batch *batch, Row *p) {
    Points points;
    KERNEL(euler_recover)(model, batch, &points);
    SPECIALISE_SPACE(model->space, false, primitives_loop, &points, p);
}

INLINE void face_point(Shape s, Points *faces, double least, int d, Row *q, Row *F, double *speed,
                       int i) {
    const double P = faces->thermodynamics[IDEAL_P][i];
    Point p;
    double densities[4], through[4];
    geometry_of(s, &faces->batch, i, &p.geometry);
    velocity_load(s, faces->batch.q + i, faces->batch.stride, p.u);
    perfect_stress(s, faces->eps[i] + P, P, p.u, p.T);
    p.cs = sqrt(faces->thermodynamics[IDEAL_CS2][i]);
    densitise(s, &p.geometry, p.T[0], densities);
    density_flux(s, &p.geometry, p.T, d, through);
    UNROLL
    for (int a = 0; a <= s.velocities; a++) {
        q[a][i] = densities[a];
        F[a][i] = through[a];
    }
    speed[i] = spectral_radius(s, &p, least, d);
}

INLINE void face_loop(Shape s, int d, Points *faces, double least, Row *q, Row *F, double *speed) {
    const int n = padded(faces->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        face_point(s, faces, least, d, q, F, speed, i);
}

INLINE void face_along(Shape s, int d, Points *faces, double least, Row *q, Row *F, double *speed) {
    SPECIALISE_DIRECTION(s, d, face_loop, faces, least, q, F, speed);
}

static void primitive_flux(const Model *model, const Batch *batch, int d, Row *q, Row *F,
                           double *speed) {
    const Fluid *fluid = model->fluid;
    const double *ln_eps = batch->q, cs2 = fluid->cs2;
    const int n = padded(batch->n);
    Points faces;
    faces.batch = *batch;
#pragma omp simd
    for (int i = 0; i < n; i++) {
        faces.eps[i] = exponential(ln_eps[i]);
        faces.thermodynamics[IDEAL_P][i] = cs2 * faces.eps[i];
        faces.thermodynamics[IDEAL_CS2][i] = cs2;
    }
    if (!fluid->linear)
        lookup_evaluate(fluid->lookup, IDEAL_COLUMNS, faces.eps, n, faces.thermodynamics);
    SPECIALISE(model, face_along, d, &faces, fluid->least_speed, q, F, speed);
}

INLINE void repair_at(Shape s, Vacuum vacuum, const Batch *batch, double *q, double *added, int i) {
    Geometry g;
    double T0[4];
    geometry_of(s, batch, i, &g);
    added[i] = repair_point(s, vacuum, &g, true, q + i, batch->stride, T0);
}

INLINE void repair_loop(Shape s, Vacuum vacuum, Batch batch, double *q, double *added) {
#pragma omp simd
    for (int i = 0; i < padded(batch.n); i++)
        repair_at(s, vacuum, &batch, q, added, i);
}

/* Nothing relaxes, but the regulator repairs. */
static void repair(const Model *model, const Batch *batch, const Relaxation *relaxation) {
    SPECIALISE(model, repair_loop, vacuum_of(model->fluid), *batch, relaxation->q,
               relaxation->added);
}

typedef struct {
    Interval energies;
    double inverse_spacing[3], least_speed;
} Limits;

INLINE void bounds_point(Shape s, Points *points, const Limits *limits, double *crossing,
                         double *rate, int i) {
    Point p;
    point_load(s, points, i, &p);
    double crossings = 0, E = points->E[i], eps = points->eps[i];
    UNROLL
    for (int d = 0; d < s.axes; d++)
        crossings += spectral_radius(s, &p, limits->least_speed, d) * limits->inverse_spacing[d];
    crossing[i] = crossings;
    bool physical = (E > 0) & (points->M2[i] < E * E) & (eps >= limits->energies.low) &
                    (eps <= limits->energies.high);
    rate[i] = checked_rate(0, physical, E + crossings);
}

INLINE void bounds_loop(Shape s, Points *points, const Limits *limits, double *crossing,
                        double *rate) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        bounds_point(s, points, limits, crossing, rate, i);
}

static void bounds(const Model *model, const Batch *batch, const double *inverse_spacing,
                   double *crossing, double *rate) {
    const Limits limits = {model->fluid->energies,
                           {inverse_spacing[0], inverse_spacing[1], inverse_spacing[2]},
                           model->fluid->least_speed};
    Points points;
    KERNEL(euler_recover)(model, batch, &points);
    SPECIALISE(model, bounds_loop, &points, &limits, crossing, rate);
}

const Kernels KERNEL(euler_kernels) = {.name = "euler",
                                       .flux = flux,
                                       .source = source,
                                       .bounds = bounds,
                                       .initial = KERNEL(euler_initial),
                                       .observe = KERNEL(euler_observe),
                                       .primitives = primitives,
                                       .primitive_flux = primitive_flux,
                                       .margin = KERNEL(density_margin),
                                       .relax = repair};
