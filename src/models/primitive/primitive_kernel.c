/* The kernels that do not depend on the theory. */
#include "models/primitive/flow.h"

typedef Flows Points;
#include "models/fluid/transport.h"

void KERNEL(flows_prepare)(const Model *model, const Batch *batch, Flows *flows) {
    flows->batch = *batch;
    flows->cuts = cuts_of(&model->fluid->regulator);
    media_from_log_temperature(model->fluid, primitives_at(shape_of(model), batch, 0), batch->n,
                               &flows->media);
}

/* With C_a = T u_a:  d ln T = -u^a dC_a / T,  and  du^j = dC_j / T - u^j d ln T. */
void KERNEL(flow_from_samples)(const Model *model, const Batch *samples, int i, Flow *f) {
    const Shape s = shape_of(model);
    double C[4] = {0};
    *f = (Flow){0};
    for (int a = 0; a <= s.velocities; a++)
        C[a] = *variable_at(samples, SAMPLE_C + a, i);
    geometry_of(s, samples, i, &f->geometry);
    const double T = sqrt(-dot(ANY_SHAPE, C, C));
    f->medium = fluid_medium(model->fluid, T);
    f->w = f->medium.eps + f->medium.P;
    for (int a = 0; a <= s.velocities; a++)
        f->u[a] = minkowski(a, a) * C[a] / T;
    for (int d = 0; d < s.axes; d++) {
        double *dp = f->dp[1 + d];
        for (int a = 0; a <= s.velocities; a++)
            dp[0] -= f->u[a] * batch_gradient(samples, d, a, i) / T;
        for (int j = 1; j <= s.velocities; j++)
            dp[j] = batch_gradient(samples, d, j, i) / T - f->u[j] * dp[0];
    }
    flow_connect(ANY_SHAPE, f);
}

/* The fluxes take all that they need from the auxiliary variables. */
static void prepare_flux(const Model *model, const Batch *batch, Flows *flows) {
    (void)model;
    flows->batch = *batch;
}

static void prepare_bounds(const Model *model, const Batch *batch, Flows *flows) {
    KERNEL(flows_prepare)(model, batch, flows);
}

INLINE void point_stress(Shape s, Flows *flows, int i, Signal *signal, double T[4][4], Row *F) {
    (void)F;
    const Batch *batch = &flows->batch;
    const double *auxiliary = batch->auxiliary + i;
    const int j = 1 + s.along;
    Geometry g;
    geometry_of(s, batch, i, &g);
    densities_load(s, batch, &g, i, T[0]);
    T[j][0] = T[0][j];
    UNROLL
    for (int k = 1; k <= s.velocities; k++)
        T[j][k] = auxiliary[stress_row(s, j, k) * batch->stride];
    velocity_load(s, primitives_at(s, batch, i), batch->stride, signal->u);
    signal->c = auxiliary[auxiliaries_for(s).speed * batch->stride];
    signal->floor = 0;
}

/* A failed solve has left NaN in p, whatever else is wrong. */
INLINE double point_rate(Shape s, Flows *flows, const Admitted *admitted, int i, Signal *signal) {
    const Batch *batch = &flows->batch;
    const Medium m = medium_at(&flows->media, i);
    velocity_load(s, primitives_at(s, batch, i), batch->stride, signal->u);
    signal->c = m.c_plus;
    signal->floor = 0;
    const Interval T = admitted->temperatures;
    return checked_rate(0, (m.T >= T.low) & (m.T <= T.high), batch->q[i]);
}

void KERNEL(primitive_flux)(const Model *model, const Batch *batch, int d, Row *F, double *speed) {
    fluid_flux(model, batch, d, F, speed);
}

void KERNEL(primitive_bounds)(const Model *model, const Batch *batch, const double *inverse_spacing,
                              Row *bounds) {
    fluid_bounds(model, batch, inverse_spacing, bounds);
}

INLINE void copy_row(const double *from, int n, double *to) {
#pragma omp simd
    for (int i = 0; i < padded(n); i++)
        to[i] = from[i];
}

void KERNEL(primitive_source)(const Model *model, const Batch *batch, Row *S) {
    const Auxiliaries row = auxiliaries_for(shape_of(model));
    const Range relaxed = model->relaxed;
    for (int k = 0; k < relaxed.count; k++)
        copy_row(batch->auxiliary + (row.rates + k) * batch->stride, batch->n,
                 S[relaxed.first + k]);
    for (int a = 0; a < 2; a++)
        if (model->variable[a].sourced)
            copy_row(batch->auxiliary + (row.sources + a) * batch->stride, batch->n, S[a]);
}

/* A limiter treats each density on its own, and in a fast flow its errors in them are gamma^2 times
 * as large in T and u. Across the grid's axes, from |u| = 3 on, that makes sound grow, with every
 * limiter but minmod. At a `dilute` edge it amplifies round-off in any direction, and sooner. */
INLINE void caution_point(Shape s, double dilute, const Batch *batch, Row *share, int i) {
    const double onset = dilute > 0 ? 3 : 9, width = 4, oblique = 0.5; /* in u^2 */
    double u2 = 0, along = 0;
    UNROLL
    for (int j = 1; j <= s.axes; j++) {
        const double component = square(primitives_at(s, batch, i)[j * batch->stride]);
        u2 += component;
        along = greater(along, component);
    }
    share[0][i] =
        greater(0, lesser(1, lesser((u2 - onset) / width, dilute + (u2 - along) / oblique)));
}

void KERNEL(primitive_caution)(const Model *model, const Batch *batch, Row *share) {
    const Batch points = *batch;
    const double dilute = model->fluid->regulator.enabled;
    FOR_POINTS_WITH(false, model, points.n, caution_point, dilute, &points, share);
}
