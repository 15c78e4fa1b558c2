/* The state of a fluid whose variables are p = (ln T, u^j), at one point. */
#pragma once

#include "models/fluid/kinematics.h"
#include "models/fluid/observe/derived.h"
#include "models/primitive/primitive.h"

/* The regulator's strengths, as the kernels use them. All are zero without it. */
typedef struct {
    double inverse_knudsen2, T2, inverse_bulk, inverse_excess2;
} Cuts;

/* A batch, with what is best computed in passes of its own. */
typedef struct {
    Batch batch;
    Cuts cuts;
    Media media;
} Flows;

typedef struct {
    Geometry geometry;
    Medium medium;
    double w, u[4];
    double dp[4][4]; /* dp[1 + d] is d_d p; dp[0] is d_t p, once it is known */
    double G[4][4];
} Flow;

INLINE Cuts cuts_of(const Regulator *r) {
    return r->enabled ? (Cuts){1 / square(r->knudsen), square(r->temperature), 1 / r->bulk,
                               1 / square(r->excess)}
                      : (Cuts){0};
}

/* Sets the media for the batch's ln T. */
typedef void FlowsKernel(const Model *model, const Batch *batch, Flows *flows);
FlowsKernel KERNEL_COPIES(flows_prepare);

INLINE const double *primitives_at(Shape s, const Batch *batch, int i) {
    return variable_at(batch, layout_for(s).primitives, i);
}

INLINE void flow_load(Shape s, Flows *flows, int i, Flow *f) {
    const Batch *batch = &flows->batch;
    geometry_of(s, batch, i, &f->geometry);
    f->medium = medium_at(&flows->media, i);
    f->w = f->medium.eps + f->medium.P;
    velocity_load(s, primitives_at(s, batch, i), batch->stride, f->u);
}

/* y^b = du^b - u^b d ln T, for a change dp. */
INLINE void change_to_vector(Shape s, const double *u, const double *dp, double *y) {
    double gamma_d_gamma = 0;
    UNROLL
    for (int j = 1; j <= s.velocities; j++) {
        gamma_d_gamma += u[j] * dp[j];
        y[j] = dp[j] - u[j] * dp[0];
    }
    y[0] = gamma_d_gamma * (1 / u[0]) - u[0] * dp[0];
}

/* Its inverse, times a factor. */
INLINE void vector_to_change(Shape s, const double *u, const double *y, double factor, double *dp) {
    const double d_ln_T = dot(s, u, y);
    dp[0] = factor * d_ln_T;
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        dp[j] = factor * (y[j] + u[j] * d_ln_T);
}

/* Sets G, without its time derivatives, from dp. */
INLINE void flow_connect(Shape s, Flow *f) {
    clear_tensor(f->G);
    UNROLL
    for (int j = 1; j <= s.axes; j++)
        change_to_vector(s, f->u, f->dp[j], f->G[j]);
    make_covariant(s, &f->geometry, f->u, f->G);
}

INLINE void flow_load_gradients(Shape s, Flows *flows, int i, Flow *f) {
    flow_load(s, flows, i, f);
    UNROLL
    for (int d = 0; d < s.axes; d++) {
        UNROLL
        for (int k = 0; k <= s.velocities; k++)
            f->dp[1 + d][k] = batch_gradient(&flows->batch, d, k, i);
    }
    flow_connect(s, f);
}

/* Sets dp[0] from G^{0b}: d_t = lapse e_0 + shift d_1, and e_0 turns with the acceleration. */
INLINE void flow_time_derivatives(Shape s, Flow *f) {
    const Geometry *g = &f->geometry;
    vector_to_change(s, f->u, f->G[0], -g->lapse, f->dp[0]);
    if (!s.curved)
        return;
    f->dp[0][1] -= g->lapse * g->acceleration * f->u[0];
    UNROLL
    for (int k = 0; k <= s.velocities; k++)
        f->dp[0][k] += g->shift * f->dp[1][k];
}

/* The sum of the squares of the gradients of p, and of the connection. */
INLINE double squared_gradient(Shape s, const Flow *f) {
    const Geometry *g = &f->geometry;
    double sum = 0;
    UNROLL
    for (int j = 1; j <= s.axes; j++) {
        UNROLL
        for (int k = 0; k <= s.velocities; k++)
            sum += square(f->dp[j][k] * g->inverse_h[j]);
    }
    UNROLL
    for (int j = 1; j <= 3; j++)
        if (s.curved)
            sum += square(g->expansion[j]) + square(g->spreading[j] * f->u[1]);
    return sum;
}

/* The square of the viscous T^{0a}, relative to the lesser of T^{00} and the perfect fluid's. */
INLINE double squared_excess(Shape s, const Flow *f, const double *T0) {
    double perfect[4][4], sum = 0;
    perfect_stress(s, f->w, f->medium.P, f->u, perfect);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        sum += square(T0[a] - perfect[0][a]);
    return sum / square(greater(1e-3 * perfect[0][0], lesser(T0[0], perfect[0][0])));
}

/* What the regulator leaves of eta and zeta, and with them of the relaxation times:
 *     [1 + (Kn / Kn0)^4 + (zeta theta / (bulk P))^4]^(-1/4) / [1 + (T0 / T)^8] / [1 + (excess / its
 * bound)^8], with Kn = (eta + 3 zeta / 4) |gradient| / w, and Euler's theta. G^{0b} must still be
 * zero. Without the last factor, a point whose T has run ahead of its energy gains viscosity by it,
 * and so relaxes ever more slowly. */
INLINE double viscosity_factor(Shape s, Cuts cuts, Flow *f, double excess2) {
    if (cuts.inverse_knudsen2 + cuts.T2 + cuts.inverse_bulk + cuts.inverse_excess2 == 0)
        return 1;
    const Medium *m = &f->medium;
    Kinematics k;
    decompose(s, f->u, f->G, &k);
    const double cooling = k.cooling + f->u[0] * ideal_heating(m->cs2, f->u, &k);
    const double bulk = cuts.inverse_bulk * m->zeta * cooling / (m->cs2 * m->P);
    const double knudsen2 =
        cuts.inverse_knudsen2 * square((m->eta + 0.75 * m->zeta) / f->w) * squared_gradient(s, f);
    const double T8 = square(square(square(m->T)));
    return T8 /
           ((T8 + square(square(cuts.T2))) * (1 + square(square(cuts.inverse_excess2 * excess2))) *
            sqrt(sqrt(1 + square(knudsen2) + square(square(bulk)))));
}

/* Rates are stored times this. For a given stress they go as 1 / factor, and a rate that was found
 * for a short relaxation time would throw a point far off once that time had grown. */
INLINE double rate_scale(double factor) {
    const double least = 0x1p-10;
    return least + (1 - least) * factor;
}

/* That factor, at a point of an evolving state. */
INLINE double regulate(Shape s, Flows *flows, int i, Flow *f) {
    double T0[4];
    densities_load(s, &flows->batch, &f->geometry, i, T0);
    return viscosity_factor(s, flows->cuts, f, squared_excess(s, f, T0));
}

/* Stores a point's auxiliary variables that the fluxes need, `stride` apart. */
INLINE void flow_store_shared(Shape s, const Flow *f, double T[4][4], double *auxiliary,
                              ptrdiff_t stride) {
    const double inverse_w = 1 / f->w;
    double perfect[4][4];
    perfect_stress(s, f->w, f->medium.P, f->u, perfect);
    UNROLL
    for (int a = 0; a <= 3; a++) {
        UNROLL
        for (int b = a; b <= 3; b++)
            if (a <= s.axes && b <= s.velocities)
                auxiliary[stress_row(s, a, b) * stride] = (T[a][b] - perfect[a][b]) * inverse_w;
    }
}

/* Stores the auxiliary variables that do not depend on the theory. T^{0a} must be the densities'.
 */
INLINE void flow_store(Shape s, const Flow *f, double T[4][4], double factor, double *auxiliary,
                       ptrdiff_t stride) {
    const Auxiliaries row = auxiliaries_for(s);
    flow_store_shared(s, f, T, auxiliary, stride);
    auxiliary[row.factor * stride] = factor;
    vector_store(s, f->dp[0], auxiliary + row.rates * stride, stride);
    if (s.curved)
        density_source(&f->geometry, T, auxiliary + row.sources * stride, stride);
}

/* Adds R, from the stored rates of p, to G^{0b}. */
INLINE void flow_add_stored_rate(Shape s, Flow *f, const double *stored, ptrdiff_t stride,
                                 double factor) {
    double rate[4], y[4];
    vector_load(s, stored, stride, rate);
    change_to_vector(s, f->u, rate, y);
    UNROLL
    for (int b = 0; b <= s.velocities; b++)
        f->G[0][b] -= f->geometry.inverse_lapse / rate_scale(factor) * y[b];
}

/* The flow of the samples C_a = T u_a at a point, with its gradients. Slow. */
typedef void SampleKernel(const Model *model, const Batch *samples, int i, Flow *f);
SampleKernel KERNEL_COPIES(flow_from_samples);

/* A stress from a file is dropped where the regulator has left less of the viscosity than this. */
#define LEAST_FACTOR 1e-3

/* Stores what `initial` gives of any theory. */
INLINE void flow_store_initial(const Model *model, const Flow *f, double T[4][4], Row *q, int i) {
    const Shape s = shape_of(model);
    double densities[4];
    densitise(ANY_SHAPE, &f->geometry, T[0], densities);
    for (int a = 0; a <= s.velocities; a++) {
        q[a][i] = densities[a];
        q[layout_for(s).primitives + a][i] = a == 0 ? log(f->medium.T) : f->u[a];
    }
    flow_store_shared(s, f, T, q[model->variables] + i, ROW);
}
