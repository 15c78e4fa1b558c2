/* The state of a fluid whose variables are p = (ln T, u^j), at one point. */
#pragma once

#include "models/baryons/current.h"
#include "models/fluid/observe/derived.h"
#include "models/primitive/primitive.h"

/* A batch, with what is best computed in passes of its own. */
typedef struct {
    Batch batch;
    Media media;
    ALIGNED Row factor; /* what the regulator leaves of eta and zeta, and of the relaxation times */
    ALIGNED Row wanted; /* the cut that the gradients ask for */
} Flows;

typedef struct {
    Geometry geometry;
    Medium medium;
    double w, u[4];
    double dp[4][4]; /* dp[1 + d] is d_d p; dp[0] is d_t p, once it is known */
    double G[4][4];
    double chart[2]; /* the first primitive and y; set only from samples */

    /* With baryons, dp[m][0] is the derivative of P over w. These are in the frame. */
    double d_alpha[4], J0, j[4];
} Flow;

/* Sets at least so many rows of the media, for n points of a batch whose primitives lie `stride`
 * apart. */
INLINE void media_from_primitives(const Model *model, const Batch *batch, int rows, const double *p,
                                  ptrdiff_t stride, int n, Media *media) {
    if (has_baryons(shape_of(model)))
        KERNEL(dense_media)(model->fluid, rows, p, p + layout_of(model).vector * stride, n, media);
    else if (is_cold(shape_of(model)))
        KERNEL(cold_media)(model->fluid, rows, p, batch->surface.softening, n, media);
    else
        media_from_log_temperature(model->fluid, rows, p, n, media);
}

/* Sets the media for the batch's primitives. */
typedef void FlowsKernel(const Model *model, const Batch *batch, Flows *flows);
FlowsKernel KERNEL_COPIES(flows_prepare);

INLINE const double *primitives_at(Shape s, const Batch *batch, int i) {
    return variable_at(batch, layout_for(s).primitives, i);
}

INLINE void flow_load(Shape s, Flows *flows, int i, Flow *f) {
    const Batch *batch = &flows->batch;
    geometry_of(s, batch, i, &f->geometry);
    f->medium = medium_of(s.matter, &flows->media, i);
    f->d_alpha[0] = 0;
    f->w = f->medium.eps + f->medium.P;
    velocity_load(s, primitives_at(s, batch, i), batch->stride, f->u);
    if (has_baryons(s))
        f->J0 = number_load(s, batch, &f->geometry, i);
}

/* From a change of the first primitive, and with baryons of y, to the first of a Flow's dp. Returns
 * the change of alpha. */
INLINE double natural_change(Shape s, const Medium *m, double dy, double *dp) {
    if (!has_baryons(s))
        return 0;
    const double dx = dp[0];
    dp[0] = dx * pressure_scale(m);
    return m->alpha_x * dx + m->alpha_y * dy;
}

/* Its inverse: stores the change of all the primitives, `stride` apart. */
INLINE void change_store(Shape s, const Medium *m, const double *dp, double d_alpha, double *to,
                         ptrdiff_t stride) {
    vector_store(s, dp, to, stride);
    if (!has_baryons(s))
        return;
    to[0] = dp[0] * (0.25 * (m->eps + m->P) * (1 / m->P));
    to[layout_for(s).vector * stride] = change_of_y(m, to[0], d_alpha);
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
        const double dy = batch_gradient(&flows->batch, d, layout_for(s).densities - 1, i);
        f->d_alpha[1 + d] =
            natural_change(s, &f->medium, dy, f->dp[1 + d]) * f->geometry.inverse_h[1 + d];
    }
    flow_connect(s, f);
}

/* A star's lapse follows from its stress. So its rates are stored per unit of proper time, and in
 * free fall; and its `source` completes them. */
INLINE void defer_lapse(Shape s, Geometry *g) {
    g->lapse = is_cold(s) ? 1 : g->lapse;
    g->acceleration = is_cold(s) ? 0 : g->acceleration;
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

/* Sets j^a and the part K of e_0 alpha, given the stress and J^0. */
INLINE void flow_close_current(Shape s, Flow *f, double T[4][4], double factor) {
    if (!has_baryons(s))
        return;
    f->j[0] = f->J0 - carried_by(s, &f->medium, f->u, 0, T[0]);
    close_diffusion(s, &f->medium, factor * f->medium.kappa, f->u, f->d_alpha, f->j);
}

/* Rates are stored times this. For a given stress they go as 1 / factor, and a rate that was found
 * for a short relaxation time would throw a point far off once that time had grown. */
INLINE double rate_scale(double factor) {
    const double least = 0x1p-10;
    return least + (1 - least) * factor;
}

/* Sets the factors of a batch that has its gradients. */
typedef void RegulatorKernel(const Model *model, Flows *flows);
RegulatorKernel KERNEL_COPIES(flows_regulate);

/* After that, a part of Kernels.close: the rates of the regulator's variables, if there are any. */
typedef void CutKernel(const Model *model, Flows *flows, const double *inverse_spacing,
                       double *auxiliary);
CutKernel KERNEL_COPIES(cut_rates);

/* Parts of Kernels.initial, for a flow without its time derivatives: the factor with which to find
 * the first stress; and given its T^{0a}, the regulator's variables at point i. */
typedef double FirstFactor(const Model *model, Flow f);
typedef void CutStart(const Model *model, Flow f, const double *T0, Row *q, int i);
FirstFactor KERNEL_COPIES(first_factor);
CutStart KERNEL_COPIES(cut_start);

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
        if (has_baryons(s) && a <= s.axes)
            auxiliary[(auxiliaries_for(s).current + a) * stride] = f->j[a] * inverse_w;
    }
    if (is_cold(s))
        auxiliary[auxiliaries_for(s).cs2 * stride] = f->medium.cs2;
}

/* With c = lapse / X, Z = Sr - P, and Sp across r, a star's momentum obeys
 *     d_t S + (c Z)' + c w psi' = -c [g (E - eps) + Z X'/X + 2 (Sr - Sp) / r] - 2 S d_t ln X.
 * The faces give its left side. */
INLINE void store_star_sources(const Flow *f, double T[4][4], double *sources, ptrdiff_t stride) {
    const Geometry *g = &f->geometry;
    sources[STAR_EXCESS * stride] = T[0][0] - f->medium.eps;
    sources[STAR_SOURCE * stride] = -g->inverse_h[1] * g->d_h[1][1] * (T[1][1] - f->medium.P) -
                                    2 * g->spreading[2] * (T[1][1] - T[2][2]) -
                                    2 * g->expansion[1] * T[0][1];
    sources[STAR_STRESS * stride] = T[1][1];
}

/* Stores the auxiliary variables that do not depend on the theory. T^{0a} must be the densities'.
 */
INLINE void flow_store(Shape s, const Flow *f, double T[4][4], double factor, double *auxiliary,
                       ptrdiff_t stride) {
    const Auxiliaries row = auxiliaries_for(s);
    flow_store_shared(s, f, T, auxiliary, stride);
    auxiliary[row.factor * stride] = factor;
    const Geometry *g = &f->geometry;
    const double d_alpha =
        g->lapse * f->d_alpha[0] + (s.curved ? g->shift * g->h[1] * f->d_alpha[1] : 0);
    change_store(s, &f->medium, f->dp[0], d_alpha, auxiliary + row.rates * stride, stride);
    if (is_cold(s))
        store_star_sources(f, T, auxiliary + row.sources * stride, stride);
    else if (s.curved)
        density_source(g, T, auxiliary + row.sources * stride, stride);
}

/* Adds R, from the stored rates of p, to G^{0b} and e_0 alpha. */
INLINE void flow_add_stored_rate(Shape s, Flow *f, const double *stored, ptrdiff_t stride,
                                 double factor) {
    double rate[4], y[4];
    vector_load(s, stored, stride, rate);
    const double dy = stored[(layout_for(s).densities - 1) * stride];
    f->d_alpha[0] +=
        f->geometry.inverse_lapse / rate_scale(factor) * natural_change(s, &f->medium, dy, rate);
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
    densitise(widened(s), &f->geometry, T[0], densities);
    for (int a = 0; a <= s.velocities; a++) {
        q[a][i] = densities[a];
        q[layout_for(s).primitives + a][i] = a == 0 ? f->chart[0] : f->u[a];
    }
    if (is_cold(s) && -f->geometry.potential < f->chart[0])
        q[0][i] = 0; /* the vacuum */
    if (has_baryons(s)) {
        q[layout_for(s).vector][i] = f->geometry.volume * f->J0;
        q[layout_for(s).own - 1][i] = f->chart[1];
    }
    flow_store_shared(s, f, T, q[model->variables] + i, ROW);
}
