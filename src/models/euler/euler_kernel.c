/* The ideal fluid, T^{ab} = (eps + P) u^a u^b + P g^{ab}. Its variables are the conserved densities
 * of geometry.h, which in the orthonormal frame are E = T^{00} and M^j = T^{0j}. */
#include "models/euler/euler.h"
#include "models/fluid/geometry.h"

typedef struct {
    Batch batch;
    ALIGNED Row E, M[4], M2;   /* M2 is |M|^2 */
    ALIGNED Row eps, w_gamma2; /* w_gamma2 is E + P */
    ALIGNED Row thermodynamics[LOOKUP_COLUMNS], metric[METRIC_ROWS];
} Points;

INLINE void densities_point(Shape s, Points *points, int i) {
    Geometry g;
    double q[4], T0[4], M2 = 0;
    geometry_load(s, points->metric, i, &g);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        q[a] = points->batch.q[a * points->batch.stride + i];
    undensitise(s, &g, q, T0);
    UNROLL
    for (int j = 1; j <= s.velocities; j++) {
        points->M[j][i] = T0[j];
        M2 += T0[j] * T0[j];
    }
    points->E[i] = T0[0];
    points->M2[i] = M2;
}

INLINE void densities_loop(Shape s, Points *points) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        densities_point(s, points, i);
}

/* The paper's recovery, for P = P0 + cs2 eps. From v = M / (E + P) and eps = E - M v,
 *     v = 2 v0 / (1 + sqrt(1 - 4 cs2 v0^2)),   v0 = M / (P0 + (1 + cs2) E).
 * Within a step |M| may overshoot E a little. That is taken as all but lightlike; `bounds` rejects
 * a point that ends a step so. */
INLINE void recover_point(Points *points, double P0, double cs2, int i) {
    double E = points->E[i], M2 = lesser(points->M2[i], (1 - 1e-12) * E * E);
    double b = P0 + (1 + cs2) * E;
    double w_gamma2 = 0.5 * (b + sqrt(greater(0, b * b - 4 * cs2 * M2)));
    points->eps[i] = E - M2 / w_gamma2;
    points->w_gamma2[i] = w_gamma2;
}

static void recover_linear(Points *points, double cs2) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++) {
        recover_point(points, 0, cs2, i);
        points->thermodynamics[IDEAL_P][i] = cs2 * points->eps[i];
        points->thermodynamics[IDEAL_CS2][i] = cs2;
    }
}

/* Newton's method: the same recovery on the tangent to P(eps). Every point takes the same number of
 * iterations, so that its result does not depend on its neighbours in the batch. */
static void recover_tabulated(Points *points, const Fluid *fluid) {
    enum { ITERATIONS = 4 };
    const int n = padded(points->batch.n);
    const Interval range = fluid->energies;
    const double *P = points->thermodynamics[IDEAL_P], *cs2 = points->thermodynamics[IDEAL_CS2];
    ALIGNED Row guess;
    recover_linear(points, 0.25);
    for (int iteration = 0;; iteration++) {
#pragma omp simd
        for (int i = 0; i < n; i++)
            guess[i] = lesser(greater(points->eps[i], 0.5 * range.low), 2 * range.high);
        lookup_evaluate(fluid->lookup, guess, n, points->thermodynamics);
        if (iteration == ITERATIONS)
            return;
#pragma omp simd
        for (int i = 0; i < n; i++)
            recover_point(points, P[i] - cs2[i] * guess[i], cs2[i], i);
    }
}

static void points_prepare(const Model *model, const Batch *batch, Points *points) {
    const Fluid *fluid = model->fluid;
    points->batch = *batch;
    metric_evaluate(&model->space, batch, points->metric);
    SPECIALISE(model, densities_loop, points);
    if (fluid->linear)
        recover_linear(points, fluid->cs2);
    else
        recover_tabulated(points, fluid);
}

typedef struct {
    Geometry geometry;
    double v[4], u[4], T[4][4], cs;
} Point;

/* T^{jk} = M^j v^k + P delta^{jk}, which unlike the paper's form holds at rest. */
INLINE void point_load(Shape s, Points *points, int i, Point *p) {
    double P = points->thermodynamics[IDEAL_P][i], inverse = 1 / points->w_gamma2[i];
    geometry_load(s, points->metric, i, &p->geometry);
    p->cs = sqrt(points->thermodynamics[IDEAL_CS2][i]);
    p->u[0] = sqrt(points->w_gamma2[i] / (points->eps[i] + P));
    p->T[0][0] = points->E[i];
    UNROLL
    for (int j = 1; j <= 3; j++) {
        p->T[0][j] = p->T[j][0] = j <= s.velocities ? points->M[j][i] : 0;
        p->v[j] = j <= s.velocities ? p->T[0][j] * inverse : 0;
        p->u[j] = p->u[0] * p->v[j];
        UNROLL
        for (int k = 1; k <= j; k++)
            p->T[j][k] = p->T[k][j] = p->T[0][j] * p->v[k] + (j == k ? P : 0);
    }
}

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
    points_prepare(model, batch, &points);
    SPECIALISE(model, flux_along, d, &points, model->fluid->light_speed ? 1 : 0, F, speed);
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
    points_prepare(model, batch, &points);
    SPECIALISE_SPACE(model->space, true, source_loop, &points, S);
}

/* E |E| - M^2, which is positive for a physical state. */
INLINE double margin(Shape s, const Geometry *g, const double *q, ptrdiff_t stride) {
    double densities[4], T0[4];
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        densities[a] = q[a * stride];
    undensitise(s, g, densities, T0);
    double sum = T0[0] * fabs(T0[0]);
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        sum -= square(T0[j]);
    return sum;
}

/* E and M are limited one by one, which at a strong shock can give a face |M| > E. No resolved flow
 * comes near losing nine tenths of its margin within half a cell. */
INLINE void flatten_point(Shape s, Batch batch, Row *metric, Row *lower, Row *upper, int i) {
    Geometry g;
    geometry_load(s, metric, i, &g);
    double least = lesser(margin(s, &g, lower[0] + i, ROW), margin(s, &g, upper[0] + i, ROW));
    bool safe = least > 0.1 * margin(s, &g, batch.q + i, batch.stride);
    UNROLL
    for (int a = 0; a <= s.velocities; a++) {
        double own = batch.q[a * batch.stride + i], below = lower[a][i], above = upper[a][i];
        lower[a][i] = safe ? below : own;
        upper[a][i] = safe ? above : own;
    }
}

INLINE void flatten_loop(Shape s, Batch batch, Row *metric, Row *lower, Row *upper) {
#pragma omp simd
    for (int i = 0; i < padded(batch.n); i++)
        flatten_point(s, batch, metric, lower, upper, i);
}

static void flatten(const Model *model, const Batch *batch, Row *lower, Row *upper) {
    ALIGNED Row metric[METRIC_ROWS];
    metric_evaluate(&model->space, batch, metric);
    SPECIALISE(model, flatten_loop, *batch, metric, lower, upper);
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
    rate[i] = checked_rate(expansion_rate(&p.geometry), physical, E + crossings);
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
                           model->fluid->light_speed ? 1 : 0};
    Points points;
    points_prepare(model, batch, &points);
    SPECIALISE(model, bounds_loop, &points, &limits, crossing, rate);
}

static void initial(const Model *model, const Batch *samples, Row *q) {
    const Shape s = shape_of(&model->space);
    ALIGNED Row metric[METRIC_ROWS];
    metric_evaluate(&model->space, samples, metric);
    for (int i = 0; i < samples->n; i++) {
        double C[4] = {0}, T0[4], densities[4] = {0};
        for (int a = 0; a <= s.velocities; a++)
            C[a] = samples->q[(SAMPLE_C + a) * samples->stride + i];
        double T2 = square(C[0]) - square(C[1]) - square(C[2]) - square(C[3]);
        Thermodynamics state = eos_at(model->fluid->eos, sqrt(T2));
        double w = (state.eps + state.P) / T2;
        T0[0] = w * C[0] * C[0] - state.P;
        for (int j = 1; j <= 3; j++)
            T0[j] = -w * C[0] * C[j];
        Geometry g;
        geometry_load(s, metric, i, &g);
        densitise(s, &g, T0, densities);
        for (int a = 0; a <= s.velocities; a++)
            q[a][i] = densities[a];
    }
}

INLINE void observe_point(Shape s, Points *points, Row *slots, int i) {
    Point p;
    point_load(s, points, i, &p);
    slots[SLOT_EPS][i] = points->eps[i];
    slots[SLOT_P][i] = points->thermodynamics[IDEAL_P][i];
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        slots[SLOT_V + j - 1][i] = p.v[j];
    stress_observe(s, p.T, slots, i);
}

INLINE void observe_loop(Shape s, Points *points, Row *slots) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        observe_point(s, points, slots, i);
}

static void observe(const Model *model, const Batch *batch, const bool *wanted, Row *slots) {
    const Fluid *fluid = model->fluid;
    Points points;
    points_prepare(model, batch, &points);
    SPECIALISE(model, observe_loop, &points, slots);
    for (int i = 0; wanted[SLOT_T] && i < batch->n; i++)
        slots[SLOT_T][i] = fluid->linear ? eos_temperature(fluid->eos, points.eps[i])
                                         : points.thermodynamics[IDEAL_T][i];
}

const Kernels KERNEL(euler_kernels) = {.name = "euler",
                                       .flux = flux,
                                       .source = source,
                                       .bounds = bounds,
                                       .flatten = flatten,
                                       .initial = initial,
                                       .observe = observe};
