/* The kernels that do not depend on the theory. */
#include "models/primitive/flow.h"

void KERNEL(flows_prepare)(const Model *model, const Batch *batch, Flows *flows) {
    flows->batch = *batch;
    flows->cuts = cuts_of(&model->fluid->regulator);
    media_at(model->fluid, batch->q + components_of(model) * batch->stride, batch->n, flows->T,
             flows->medium);
}

/* With C_a = T u_a:  d ln T = -u^a dC_a / T,  and  du^j = dC_j / T - u^j d ln T. */
void KERNEL(flow_from_samples)(const Model *model, const Batch *samples, int i, Flow *f) {
    const Shape s = shape_of(&model->space);
    double C[4] = {0};
    *f = (Flow){0};
    for (int a = 0; a <= s.velocities; a++)
        C[a] = samples->q[(SAMPLE_C + a) * samples->stride + i];
    geometry_of(s, samples, i, &f->geometry);
    f->T = sqrt(-dot(ANY_SHAPE, C, C));
    f->medium = fluid_medium(model->fluid, f->T);
    f->w = f->medium.eps + f->medium.P;
    for (int a = 0; a <= s.velocities; a++)
        f->u[a] = minkowski(a, a) * C[a] / f->T;
    for (int d = 0; d < s.axes; d++) {
        double *dp = f->dp[1 + d];
        for (int a = 0; a <= s.velocities; a++)
            dp[0] -= f->u[a] * batch_gradient(samples, d, a, i) / f->T;
        for (int j = 1; j <= s.velocities; j++)
            dp[j] = batch_gradient(samples, d, j, i) / f->T - f->u[j] * dp[0];
    }
    flow_connect(ANY_SHAPE, f);
}

/* `least` is a lower bound on the signal speed in the fluid's rest frame. */
INLINE void flux_point(Shape s, const Batch *batch, double least, int d, Row *F, double *speed,
                       int i) {
    const double *auxiliary = batch->auxiliary + i;
    Geometry g;
    double u[4], T[4][4], through[4];
    geometry_of(s, batch, i, &g);
    densities_load(s, batch, &g, i, T[0]);
    T[1 + d][0] = T[0][1 + d];
    UNROLL
    for (int k = 1; k <= s.velocities; k++)
        T[1 + d][k] = auxiliary[stress_row(s, 1 + d, k) * batch->stride];
    density_flux(s, &g, T, d, through);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        F[a][i] = through[a];
    velocity_load(s, batch->q + first_primitive(s) * batch->stride + i, batch->stride, u);
    const double c = auxiliary[after_stress(s, AFTER_SPEED) * batch->stride];
    speed[i] = signal_speed(s, &g, u, greater(least, c), d);
}

INLINE void flux_loop(Shape s, int d, Batch batch, double least, Row *F, double *speed) {
#pragma omp simd
    for (int i = 0; i < padded(batch.n); i++)
        flux_point(s, &batch, least, d, F, speed, i);
}

INLINE void flux_along(Shape s, int d, Batch batch, double least, Row *F, double *speed) {
    SPECIALISE_DIRECTION(s, d, flux_loop, batch, least, F, speed);
}

static void flux(const Model *model, const Batch *batch, int d, Row *F, double *speed) {
    SPECIALISE(model, flux_along, d, *batch, model->fluid->least_speed, F, speed);
}

INLINE void copy_row(const double *from, int n, double *to) {
#pragma omp simd
    for (int i = 0; i < padded(n); i++)
        to[i] = from[i];
}

static void source(const Model *model, const Batch *batch, Row *S) {
    const Shape s = shape_of(&model->space);
    const Range relaxed = model->relaxed;
    const double *rates = batch->auxiliary + after_stress(s, AFTER_RATES) * batch->stride;
    for (int k = 0; k < relaxed.count; k++)
        copy_row(rates + k * batch->stride, batch->n, S[relaxed.first + k]);
    for (int a = 0; a < 2; a++)
        if (model->variable[a].sourced)
            copy_row(rates + (relaxed.count + a) * batch->stride, batch->n, S[a]);
}

typedef struct {
    Interval temperatures;
    double inverse_spacing[3], least_speed;
} Limits;

/* A failed solve has left NaN in p, whatever else is wrong. */
INLINE void bounds_point(Shape s, Flows *flows, const Limits *limits, double *crossing,
                         double *rate, int i) {
    Flow f;
    flow_load(s, flows, i, &f);
    const double c = greater(limits->least_speed, f.medium.c_plus);
    double crossings = 0;
    UNROLL
    for (int d = 0; d < s.axes; d++)
        crossings += signal_speed(s, &f.geometry, f.u, c, d) * limits->inverse_spacing[d];
    crossing[i] = crossings;
    bool physical = (f.T >= limits->temperatures.low) & (f.T <= limits->temperatures.high);
    rate[i] = checked_rate(0, physical, crossings + flows->batch.q[i]);
}

INLINE void bounds_loop(Shape s, Flows *flows, const Limits *limits, double *crossing,
                        double *rate) {
    const int n = padded(flows->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        bounds_point(s, flows, limits, crossing, rate, i);
}

static void bounds(const Model *model, const Batch *batch, const double *inverse_spacing,
                   double *crossing, double *rate) {
    const Limits limits = {model->fluid->temperatures,
                           {inverse_spacing[0], inverse_spacing[1], inverse_spacing[2]},
                           model->fluid->least_speed};
    Flows flows;
    KERNEL(flows_prepare)(model, batch, &flows);
    SPECIALISE(model, bounds_loop, &flows, &limits, crossing, rate);
}

INLINE void margin_loop(Shape s, Batch batch, double *margin) {
#pragma omp simd
    for (int i = 0; i < padded(batch.n); i++)
        margin[i] = cone_margin(s, &batch, i);
}

void KERNEL(density_margin)(const Model *model, const Batch *batch, double *margin) {
    SPECIALISE(model, margin_loop, *batch, margin);
}

/* A limiter treats each density on its own, and in a fast flow its errors in them are gamma^2 times
 * as large in T and u. Across the grid's axes, from |u| = 3 on, that makes sound grow, with every
 * limiter but minmod. At a `dilute` edge it amplifies round-off in any direction, and sooner. */
INLINE double caution_point(Shape s, double dilute, const Batch *batch, int i) {
    const double onset = dilute > 0 ? 3 : 9, width = 4, oblique = 0.5; /* in u^2 */
    double u2 = 0, along = 0;
    UNROLL
    for (int j = 1; j <= s.axes; j++) {
        const double component = square(batch->q[(first_primitive(s) + j) * batch->stride + i]);
        u2 += component;
        along = greater(along, component);
    }
    return greater(0, lesser(1, lesser((u2 - onset) / width, dilute + (u2 - along) / oblique)));
}

INLINE void caution_loop(Shape s, double dilute, Batch batch, double *share) {
#pragma omp simd
    for (int i = 0; i < padded(batch.n); i++)
        share[i] = caution_point(s, dilute, &batch, i);
}

static void caution(const Model *model, const Batch *batch, double *share) {
    SPECIALISE_SPACE(model->space, false, caution_loop, model->fluid->regulator.enabled, *batch,
                     share);
}

const Kernels KERNEL(primitive_kernels) = {.flux = flux,
                                           .source = source,
                                           .bounds = bounds,
                                           .caution = caution,
                                           .margin = KERNEL(density_margin)};
