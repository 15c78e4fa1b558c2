/* BDNK for any equation of state, metric and dimension:
 *     d_t (densities) + d_d (their fluxes) = geometric sources,
 *     d_t C_a = X_{ta},   d_t X_{da} - d_d X_{ta} = -kappa (X_{da} - d_d C_a). */
#include "models/bdnk/cleaning.h"
#include "models/bdnk/point.h"

/* Lower bounds on the signal speed: in the fluid's rest frame, in the coordinates, and as a
 * multiple of slowest_light. */
typedef struct {
    double rest, coordinate, light;
} Floors;

static Floors floors_of(const Model *model) {
    return (Floors){model->fluid->least_speed, cleaning_speed(model), cleans_at_light_speed(model)};
}

INLINE double spectral_radius(Shape s, const Point *p, Floors floors, int d) {
    double c = greater(floors.rest, p->medium.c_plus);
    double speed = signal_speed(s, &p->geometry, p->u, c, d);
    if (s.axes == 1)
        return speed;
    return greater(greater(floors.coordinate, floors.light * slowest_light(s, &p->geometry)),
                   speed);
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
        F[(GROUP_X + d) * (1 + s.velocities) + a][i] = -p.X[0][a] - points->kappa * p.C[a];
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

INLINE double light_point(Shape s, const Batch *batch, int i) {
    Geometry g;
    geometry_of(s, batch, i, &g);
    return square(slowest_light(s, &g));
}

INLINE void light_loop(Shape s, Batch batch, double *light2) {
#pragma omp simd
    for (int i = 0; i < padded(batch.n); i++)
        light2[i] = light_point(s, &batch, i);
}

static void flux(const Model *model, const Batch *batch, int d, Row *F, double *speed) {
    Points points;
    KERNEL(points_close)(model, batch, &points);
    SPECIALISE(model, flux_along, d, &points, floors_of(model), F, speed);
    if (!is_cleaned(model))
        return;
    ALIGNED Row light2;
    const bool curved = shape_of(&model->space).curved;
    if (curved)
        SPECIALISE_SPACE(model->space, true, light_loop, *batch, light2);
    cleaning_flux(model, batch, d, curved ? light2 : NULL, F);
}

INLINE void source_point(Shape s, Points *points, Row *S, int i) {
    Point p;
    Stress stress;
    point_close(s, points, i, &p, &stress);
    UNROLL
    for (int a = 0; a <= s.velocities; a++) {
        S[GROUP_C * (1 + s.velocities) + a][i] = p.X[0][a];
        UNROLL
        for (int d = 0; d < s.axes; d++)
            S[(GROUP_X + d) * (1 + s.velocities) + a][i] = -points->kappa * p.X[1 + d][a];
    }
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
    KERNEL(points_close)(model, batch, &points);
    SPECIALISE(model, source_loop, &points, S);
    if (is_cleaned(model))
        cleaning_source(model, batch, S);
}

typedef struct {
    Floors floors;
    Interval temperatures;
    double inverse_spacing[3];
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

    const Geometry *g = &p.geometry;
    double relaxation = clock_rate(g) * relaxation_rate(&p.medium, p.u);
    bool physical = (p.C[0] < 0) & (p.T > 0) & (p.T >= limits->temperatures.low) &
                    (p.T <= limits->temperatures.high);
    rate[i] = checked_rate(relaxation, physical, sum);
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
                           {inverse_spacing[0], inverse_spacing[1], inverse_spacing[2]}};
    Points points;
    points_prepare(model, batch, GROUP_C * components_of(model), &points);
    SPECIALISE(model, bounds_loop, &points, &limits, crossing, rate);
}

/* C must stay timelike. */
INLINE double margin_point(Shape s, const Batch *batch, int i) {
    double C2 = 0;
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        C2 += square(batch->q[j * batch->stride + i]);
    return -batch->q[i] - (s.velocities == 1 ? fabs(batch->q[batch->stride + i]) : sqrt(C2));
}

INLINE void margin_loop(Shape s, Batch batch, double *margin) {
#pragma omp simd
    for (int i = 0; i < padded(batch.n); i++)
        margin[i] = margin_point(s, &batch, i);
}

void KERNEL(bdnk_margin)(const Model *model, const Batch *batch, double *margin) {
    SPECIALISE_SPACE(model->space, false, margin_loop, *batch, margin);
}

/* A few times the rate at which light crosses the length T / |X|. */
INLINE double steepness_point(Shape s, const Batch *batch, int i) {
    const double times = 3, *C = batch->q + GROUP_C * (1 + s.velocities) * batch->stride + i;
    Geometry g;
    double sum = 0;
    geometry_of(s, batch, i, &g);
    UNROLL
    for (int d = 0; d < s.axes; d++) {
        UNROLL
        for (int a = 0; a <= s.velocities; a++)
            sum += g.inverse_h[1 + d] * fabs(C[((1 + d) * (1 + s.velocities) + a) * batch->stride]);
    }
    return times * g.lapse * sum / -C[0];
}

INLINE void steepness_loop(Shape s, Batch batch, double *rate) {
#pragma omp simd
    for (int i = 0; i < padded(batch.n); i++)
        rate[i] = steepness_point(s, &batch, i);
}

void KERNEL(bdnk_steepness)(const Model *model, const Batch *batch, double *rate) {
    SPECIALISE(model, steepness_loop, *batch, rate);
}

const Kernels KERNEL(general_kernels) = {.name = "general",
                                         .flux = flux,
                                         .source = source,
                                         .bounds = bounds,
                                         .margin = KERNEL(bdnk_margin),
                                         .stiffness = KERNEL(bdnk_steepness),
                                         .initial = KERNEL(bdnk_initial),
                                         .observe = KERNEL(bdnk_observe)};
