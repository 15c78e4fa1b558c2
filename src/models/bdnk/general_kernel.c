/* BDNK for any equation of state, metric and dimension:
 *     d_t (densities) + d_d (their fluxes) = geometric sources,
 *     d_t C_a = X_{ta},   d_t X_{da} - d_d X_{ta} = 0. */
#include "models/bdnk/cleaning.h"
#include "models/bdnk/point.h"

/* Lower bounds on the signal speed: in the fluid's rest frame, and in the coordinates. */
typedef struct {
    double rest, coordinate;
} Floors;

static Floors floors_of(const Model *model) {
    return (Floors){model->fluid->light_speed ? 1 : 0, cleaning_speed(model)};
}

INLINE double spectral_radius(Shape s, const Point *p, Floors floors, int d) {
    double c = greater(floors.rest, p->medium.c_plus);
    return greater(floors.coordinate, signal_speed(s, &p->geometry, p->u, c, d));
}

INLINE void flux_point(Shape s, Points *points, Floors floors, int d, Row *F, double *speed,
                       int i) {
    Point p;
    Stress stress;
    double through[4];
    point_close(s, points, i, &p, &stress);
    density_flux(s, &p.geometry, stress.T, d, through);
    UNROLL
    for (int a = 0; a <= s.velocities; a++) {
        F[a][i] = through[a];
        F[(GROUP_X + d) * (1 + s.velocities) + a][i] = -p.X[0][a];
    }
    speed[i] = spectral_radius(s, &p, floors, d);
}

INLINE void flux_loop(Shape s, int d, Points *points, Floors floors, Row *F, double *speed) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        flux_point(s, points, floors, d, F, speed, i);
}

INLINE void flux_along(Shape s, int d, Points *points, Floors floors, Row *F, double *speed) {
    SPECIALISE_DIRECTION(s, d, flux_loop, points, floors, F, speed);
}

static void flux(const Model *model, const Batch *batch, int d, Row *F, double *speed) {
    Points points;
    points_prepare(model, batch, GROUP_C * components_of(model), &points);
    SPECIALISE(model, flux_along, d, &points, floors_of(model), F, speed);
    if (is_cleaned(model))
        cleaning_flux(model, batch, d, F);
}

INLINE void source_point(Shape s, Points *points, Row *S, int i) {
    Point p;
    Stress stress;
    point_close(s, points, i, &p, &stress);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        S[GROUP_C * (1 + s.velocities) + a][i] = p.X[0][a];
    if (s.curved) {
        double geometric[2];
        density_source(&p.geometry, stress.T, geometric);
        S[0][i] = geometric[0];
        S[1][i] = geometric[1];
    }
}

INLINE void source_loop(Shape s, Points *points, Row *S) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        source_point(s, points, S, i);
}

static void source(const Model *model, const Batch *batch, Row *S) {
    Points points;
    points_prepare(model, batch, GROUP_C * components_of(model), &points);
    SPECIALISE(model, source_loop, &points, S);
    if (is_cleaned(model))
        cleaning_source(model, batch, S);
}

typedef struct {
    Floors floors;
    Interval temperatures;
    double inverse_spacing[3], least_rate;
} Limits;

INLINE void bounds_point(Shape s, Points *points, const Limits *limits, double *crossing,
                         double *rate, int i) {
    Point p;
    point_load(s, points, i, &p);
    double sum = 0, crossings = 0;
    UNROLL
    for (int group = 0; group < GROUP_X + s.axes; group++) {
        UNROLL
        for (int a = 0; a <= s.velocities; a++)
            sum += variable_at(s, points, group, a, i);
    }
    UNROLL
    for (int d = 0; d < s.axes; d++)
        crossings += spectral_radius(s, &p, limits->floors, d) * limits->inverse_spacing[d];
    crossing[i] = crossings;

    /* A shift changes how fast the fluid's clock runs against t; this bounds the effect. */
    const Geometry *g = &p.geometry;
    double relaxation = (g->lapse + fabs(g->shift) * g->h[1]) * relaxation_rate(&p.medium, p.u);
    bool physical = (p.C[0] < 0) & (p.T > 0) & (p.T >= limits->temperatures.low) &
                    (p.T <= limits->temperatures.high);
    rate[i] = checked_rate(greater(greater(limits->least_rate, expansion_rate(g)), relaxation),
                           physical, sum);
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
    const Limits limits = {floors_of(model),
                           model->fluid->temperatures,
                           {inverse_spacing[0], inverse_spacing[1], inverse_spacing[2]},
                           cleaning_rate(model)};
    Points points;
    points_prepare(model, batch, GROUP_C * components_of(model), &points);
    SPECIALISE(model, bounds_loop, &points, &limits, crossing, rate);
}

const Kernels KERNEL(general_kernels) = {.name = "general",
                                         .flux = flux,
                                         .source = source,
                                         .bounds = bounds,
                                         .initial = KERNEL(bdnk_initial),
                                         .observe = KERNEL(bdnk_observe)};
