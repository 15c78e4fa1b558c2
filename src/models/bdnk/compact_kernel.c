/* The compact formulation. With M and N the viscous stress' coefficients,
 *     T^{0a} = T_0^{0a}(p) + M d_t p + N(p, d_j p),
 * so that d_t p = K + R, with K = -M^{-1} N and R = M^{-1} (T^{0a} - T_0^{0a}). K does not depend
 * on the size of the viscosity. The stress needs R only times that size, so it stays well
 * conditioned down to none, where the implicit solve is the perfect fluid's recovery. */
#include "models/bdnk/observe.h"
#include "models/primitive/newton.h"
#include "models/star/star.h"

/* Sets G^{0b} to the part of K, for which the viscous T^{0a} vanishes. */
INLINE void advective_time_derivatives(Shape s, Flow *f) {
    Medium viscous = f->medium;
    viscous.eps = viscous.P = 0;
    recover_time_derivatives(s, &viscous, f->u, (const double[4]){0}, f->G);
}

/* The part of R in G^{0b}, for the whole viscosity. */
INLINE void relaxing_time_derivatives(Shape s, const Flow *f, const double *T0, double *G0) {
    double perfect[4][4], excess[4];
    perfect_stress(s, f->w, f->medium.P, f->u, perfect);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        excess[a] = perfect[0][a] - T0[a];
    susceptibility_solve(s, bdnk_susceptibility(&f->medium, f->u), f->u, excess, G0);
}

/* The stress that has these T^{0a}. It leaves K's part in f->G. */
INLINE void close_stress(Shape s, Flow *f, double factor, const double *T0, Stress *stress) {
    double relaxing[4], G[4][4];
    advective_time_derivatives(s, f);
    relaxing_time_derivatives(s, f, T0, relaxing);
    UNROLL
    for (int a = 0; a <= 3; a++) {
        UNROLL
        for (int b = 0; b <= 3; b++) {
            bool present = (a <= active_axes(s) && a <= s.velocities && b <= s.velocities) ||
                           (s.curved && a == b);
            G[a][b] = present ? factor * f->G[a][b] + (a == 0 ? relaxing[b] : 0) : 0;
        }
    }
    constitute(s, &f->medium, f->u, G, stress);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        stress->T[0][a] = stress->T[a][0] = T0[a];
    flow_close_current(s, f, stress->T, factor);
}

/* Returns the regulator's factor. */
INLINE double close_flow(Shape s, Flows *flows, int i, Flow *f, Stress *stress) {
    double T0[4];
    flow_load_gradients(s, flows, i, f);
    densities_load(s, &flows->batch, &f->geometry, i, T0);
    const double factor = flows->factor[i];
    close_stress(s, f, factor, T0, stress);
    return factor;
}

INLINE void close_point(Shape s, Flows *flows, double *auxiliary, int i) {
    Flow f;
    Stress stress;
    const double factor = close_flow(s, flows, i, &f, &stress);
    defer_lapse(s, &f.geometry);
    flow_time_derivatives(s, &f);
    flow_store(s, &f, stress.T, factor, auxiliary + i, flows->batch.stride);
}

static void close_batch(const Model *model, const Batch *batch, const double *inverse_spacing,
                        double *auxiliary) {
    Flows flows;
    KERNEL(flows_prepare)(model, batch, &flows);
    KERNEL(flows_regulate)(model, &flows);
    FOR_POINTS(model, batch->n, close_point, &flows, auxiliary);
    KERNEL(cut_rates)(model, &flows, inverse_spacing, auxiliary);
}

INLINE void iterate_point(Shape s, Newton *newton, int i) {
    Iterate t;
    double viscous[4];
    iterate_load(s, newton, i, &t);
    const double scale = t.factor / t.h;
    Susceptibility M = bdnk_susceptibility(&t.medium, t.u);
    M = (Susceptibility){scale * M.A, scale * M.B, scale * M.Bn, scale * M.C, scale * M.D};
    susceptibility_apply(s, M, t.u, t.y, viscous);
    iterate_step(s, newton, i, &t, viscous, M);
}

static void iterate(const Model *model, Newton *newton) {
    FOR_POINTS(model, newton_points(newton), iterate_point, newton);
}

INLINE void rate_point(Shape s, Flows *flows, Row *R, int i) {
    Flow f;
    double T0[4], G0[4], rate[4];
    flow_load(s, flows, i, &f);
    densities_load(s, &flows->batch, &f.geometry, i, T0);
    relaxing_time_derivatives(s, &f, T0, G0);
    vector_to_change(s, f.u, G0, -f.geometry.lapse, rate);
    vector_store(s, rate, &R[0][i], ROW);
}

static void relax(const Model *model, const Batch *batch, const Relaxation *relaxation) {
    if (relaxation->h > 0) {
        KERNEL(newton_relax)(model, batch, relaxation, (Theory){.iterate = iterate});
        return;
    }
    const int n = padded(batch->n);
    const double lead = relaxation->lead;
    for (int k = 0; k < model->relaxed.count; k++) {
        double *p = relaxation->q + (model->relaxed.first + k) * batch->stride;
        const double *rate = relaxation->rates + k * batch->stride;
#pragma omp simd
        for (int i = 0; i < n; i++)
            p[i] += lead * rate[i];
    }
    Flows flows;
    Batch result = *batch;
    result.q = relaxation->q;
    KERNEL(flows_prepare)(model, &result, &flows);
    FOR_NEUTRAL_POINTS(model, n, rate_point, &flows, relaxation->G);
}

INLINE void relaxation_point(Shape s, Flows *flows, double *rate, int i) {
    Flow f;
    flow_load(s, flows, i, &f);
    rate[i] = clock_rate(&f.geometry) * relaxation_rate(&f.medium, f.u);
}

static void bounds(const Model *model, const Batch *batch, const double *inverse_spacing,
                   Row *rows) {
    KERNEL(primitive_bounds)(model, batch, inverse_spacing, rows);
    if (!model->bounded[BOUND_RELAXATION])
        return;
    Flows flows;
    KERNEL(flows_prepare)(model, batch, &flows);
    FOR_NEUTRAL_POINTS(model, batch->n, relaxation_point, &flows, rows[BOUND_RELAXATION]);
}

/* T^{0a} and G^{0b} of the Navier-Stokes state, A = Q = 0. */
static void navier_stokes(Flow f, double factor, double *T0, double *G0) {
    Stress stress;
    ideal_time_derivatives(ANY_SHAPE, f.medium.cs2, f.u, f.G);
    memcpy(G0, f.G[0], sizeof f.G[0]);
    for (int a = 0; a <= 3; a++)
        for (int b = 0; b <= 3; b++)
            f.G[a][b] *= factor;
    constitute(ANY_SHAPE, &f.medium, f.u, f.G, &stress);
    memcpy(T0, stress.T[0], sizeof stress.T[0]);
}

/* Sets J^0, and returns the part R of d_t alpha. Euler's equations have D alpha = b DP / w, where b
 * is adiabatic_alpha; G0 has their time derivatives. A file's J^0 is NaN if it gives none. */
static double initial_current(Flow *f, const double *T0, const double *G0, double factor,
                              bool ideal, double given) {
    const Medium *m = &f->medium;
    const double *u = f->u, kappa = factor * m->kappa, I = diffusion_inertia(m, u);
    double rate = 0, G[4][4], j[4] = {0};
    Kinematics k;
    memcpy(G, f->G, sizeof G);
    memcpy(G[0], G0, sizeof G[0]);
    decompose(ANY_SHAPE, u, G, &k);
    close_diffusion(ANY_SHAPE, m, 0, u, f->d_alpha, j);
    if (!ideal)
        rate = (adiabatic_alpha(m) * k.cooling - u[1] * f->d_alpha[1] - u[2] * f->d_alpha[2] -
                u[3] * f->d_alpha[3]) /
                   u[0] -
               f->d_alpha[0];
    const double carried = carried_by(ANY_SHAPE, m, u, 0, T0);
    if (!isnan(given) && kappa > 0)
        rate = (given - carried) / (kappa * I);
    f->J0 = isnan(given) ? carried + kappa * I * rate : given;
    return f->geometry.lapse * rate;
}

static void initial_point(const Model *model, const Batch *samples, Row *q, int i) {
    const Shape s = shape_of(model);
    const bool ideal = model->fluid->ideal_start;
    Flow f;
    double T0[4], G0[4], rate[4] = {0};
    KERNEL(flow_from_samples)(model, samples, i, &f);
    const double factor = KERNEL(first_factor)(model, f);
    navier_stokes(f, ideal ? 0 : factor, T0, G0);
    bool given = false;
    for (int a = 0; a <= s.velocities; a++) {
        const double value = *variable_at(samples, SAMPLE_STRESS + a, i);
        given |= !isnan(value) && factor > LEAST_FACTOR;
        T0[a] = !isnan(value) && factor > LEAST_FACTOR ? value : T0[a];
    }
    const double J0 = factor > LEAST_FACTOR ? *variable_at(samples, SAMPLE_CURRENT, i) : NAN;
    const double d_alpha = has_baryons(s) ? initial_current(&f, T0, G0, factor, ideal, J0) : 0;
    KERNEL(cut_start)(model, f, T0, q, i);
    Stress stress;
    close_stress(widened(s), &f, factor, T0, &stress);
    for (int a = 0; a <= 3; a++)
        G0[a] = ideal ? 0 : G0[a] - f.G[0][a];
    if (given)
        relaxing_time_derivatives(ANY_SHAPE, &f, T0, G0);
    if (factor > LEAST_FACTOR)
        vector_to_change(ANY_SHAPE, f.u, G0, -f.geometry.lapse / (given ? factor : 1), rate);
    flow_store_initial(model, &f, stress.T, q, i);
    change_store(s, &f.medium, rate, factor > LEAST_FACTOR ? d_alpha : 0, &q[model->transported][i],
                 ROW);
    for (int k = 0; k < model->relaxed.count; k++)
        q[model->transported + k][i] *= rate_scale(factor);
}

static void initial(const Model *model, const Batch *samples, Row *q) {
    for (int i = 0; i < samples->n; i++)
        initial_point(model, samples, q, i);
}

/* The flux formulation's variables: C_a = T u_a, and X_{ma} = T (d_m u_a + u_a d_m ln T). */
INLINE void point_from_flow(Shape s, Flow *f, Point *p) {
    p->geometry = f->geometry;
    p->medium = f->medium;
    UNROLL
    for (int m = 0; m <= 3; m++) {
        double y[4];
        p->u[m] = f->u[m];
        p->C[m] = minkowski(m, m) * f->medium.T * f->u[m];
        if (m <= s.axes)
            change_to_vector(s, f->u, f->dp[m], y);
        UNROLL
        for (int a = 0; a <= 3; a++) {
            bool present = m <= s.axes && a <= s.velocities;
            p->X[m][a] =
                present ? minkowski(a, a) * f->medium.T * (y[a] + 2 * f->u[a] * f->dp[m][0]) : 0;
            p->G[m][a] = f->G[m][a];
        }
    }
}

/* The corrections are judged against the thermal enthalpy, which in a cold gas is far below w. */
INLINE void observe_baryons(Shape s, DenseEos eos, const Flows *flows, const Flow *f,
                            const Stress *stress, Row *slots, int i) {
    const Medium *m = &f->medium;
    const double share = f->w / thermal_enthalpy(&eos, m->eps, m->P);
    double heat = 0;
    UNROLL
    for (int a = 0; a <= 3; a++) {
        slots[SLOT_CURRENT + a][i] =
            a <= s.velocities ? carried_by(s, m, f->u, a, stress->T[a]) + f->j[a] : 0;
        heat -= a <= s.axes ? f->j[a] * f->d_alpha[a] : 0;
    }
    slots[SLOT_DIFFUSION_ENTROPY][i] = heat;
    slots[SLOT_N][i] = m->n;
    slots[SLOT_MU][i] = flows->media.row[MEDIUM_MU][i];
    slots[SLOT_Y][i] = *variable_at(&flows->batch, layout_for(s).own - 1, i);
    slots[SLOT_A_RATIO][i] *= share;
    slots[SLOT_Q_RATIO][i] *= sqrt(share);
}

INLINE void observe_point(Shape s, DenseEos eos, Flows *flows, const double *rates, Row *slots,
                          int i) {
    const Batch *batch = &flows->batch;
    Flow f;
    Point p;
    Stress stress;
    const double factor = close_flow(s, flows, i, &f, &stress);
    flow_add_stored_rate(s, &f, rates + i, batch->stride, factor);
    flow_time_derivatives(s, &f);
    f.medium.eta *= factor;
    point_from_flow(s, &f, &p);
    observe_closed(s, &p, &stress, slots, i);
    slots[SLOT_CUT][i] = 1 - factor;
    if (has_baryons(s))
        observe_baryons(s, eos, flows, &f, &stress, slots, i);
}

static void observe(const Model *model, const Batch *batch, const bool *wanted, Row *slots) {
    Flows flows;
    KERNEL(flows_prepare)(model, batch, &flows);
    if (!observe_media(&flows.media, batch->n, wanted, slots))
        return;
    KERNEL(flows_regulate)(model, &flows);
    const double *rates = variable_at(batch, model->transported, 0);
    const DenseEos eos = model->fluid->dense;
    FOR_POINTS(model, batch->n, observe_point, eos, &flows, rates, slots);
    if (is_cold(shape_of(model)))
        star_observe(model, batch, &flows.media, slots);
    else
        KERNEL(fluid_derive)(model, batch, wanted, slots);
}

/* The faces take their fluxes from a ghost's p. A change of order 1 comes from a jump, which has no
 * slope to continue: beside a vacuum it would make the ghost hotter by orders. */
static void drop_jumps(Shape s, double gamma, double *change) {
    const double size2 = square(3 * change[0]) + spatial_square(s, change) / square(gamma) +
                         (has_baryons(s) ? square(0.75 * change[layout_for(s).vector]) : 0);
    for (int a = 0; a < layout_for(s).densities; a++)
        change[a] /= 1 + square(size2 / square(NEWTON_CAP));
}

/* K carries p much as Euler's equations do: d ln T / cs +- d rapidity at the speed of sound, and
 * the rest with the flow. The wave that runs inwards counts as outgoing only if c+ is carried out
 * too. */
static void keep_outgoing(const Model *model, const Batch *ghost, int d, int outward,
                          double *change) {
    const Shape s = shape_of(model);
    Flows flows;
    Geometry g;
    double gamma2 = 1;
    const double *p = primitives_at(s, ghost, 0);
    KERNEL(flows_prepare)(model, ghost, &flows);
    geometry_of(s, ghost, 0, &g);
    for (int j = 1; j <= s.velocities; j++)
        gamma2 += square(p[j * ghost->stride]);
    drop_jumps(s, sqrt(gamma2), change);
    const Medium m = medium_of(s.matter, &flows.media, 0);
    const double d_alpha = natural_change(s, &m, change[layout_for(s).densities - 1], change);
    const double contact = has_baryons(s) ? d_alpha - adiabatic_alpha(&m) * change[0] : 0;
    const double cs = sqrt(m.cs2), scale = outward * sqrt(gamma2);
    const double fluid = p[(1 + d) * ghost->stride] / scale;
    const double edge = d == 0 ? outward * g.shift * g.h[1] * g.inverse_lapse : 0;
    const double v = fabs(edge) >= 1 ? -edge : (fluid - edge) / (1 - fluid * edge);
    const double along = v > -cs ? change[0] / cs + change[1 + d] / scale : 0;
    const double against = v > m.c_plus ? change[0] / cs - change[1 + d] / scale : 0;
    for (int j = 1; j <= s.velocities; j++)
        change[j] = v > 0 ? change[j] : 0;
    change[0] = 0.5 * cs * (along + against);
    change[1 + d] = 0.5 * scale * (along - against);
    if (has_baryons(s))
        change_store(s, &m, change, adiabatic_alpha(&m) * change[0] + (v > 0 ? contact : 0), change,
                     1);
}

const Kernels KERNEL(compact_kernels) = {.name = "compact",
                                         PRIMITIVE_KERNELS,
                                         .bounds = bounds,
                                         .close = close_batch,
                                         .relax = relax,
                                         .keep_outgoing = keep_outgoing,
                                         HOST_ONLY(.initial = initial, .observe = observe)};
