/* The kernels that evolve Israel-Stewart theory. The stress is driven by time derivatives of p too.
 * Their part K is taken to be Euler's, and is explicit. What the viscosity adds to them, R, drives
 * the stress within the implicit solve, so no time derivative is ever lagged. */
#define ONLY_NEUTRAL
#include "models/israel_stewart/point.h"
#include "models/primitive/newton.h"

/* Adds what the frame's turning along the flow does to the components: -(Omega pi + pi Omega^T),
 * with Omega^a_b = u^c (nabla_c e_b)^a. */
INLINE void add_connection(Shape s, const Flow *f, const Viscous *v, Viscous *rate) {
    const Geometry *g = &f->geometry;
    double turned[4][4];
    UNROLL
    for (int j = 1; j <= 3; j++) {
        UNROLL
        for (int k = 1; k <= 3; k++) {
            double boost = g->expansion[j] * f->u[j] + (j == 1 ? g->acceleration * f->u[0] : 0);
            double sum = boost * v->pi[0][k] + g->spreading[j] * f->u[j] * v->pi[1][k];
            UNROLL
            for (int l = 2; l <= s.velocities; l++)
                sum -= j == 1 ? g->spreading[l] * f->u[l] * v->pi[l][k] : 0;
            turned[j][k] = j <= s.velocities ? sum : 0;
        }
    }
    UNROLL
    for (int j = 1; j <= 3; j++) {
        UNROLL
        for (int k = 1; k <= 3; k++)
            rate->pi[j][k] -= turned[j][k] + turned[k][j];
    }
}

/* From D to d_t, for the relaxed variable in `row`. */
INLINE double eulerian_rate(Shape s, const Flow *f, const Batch *batch, int row, int i,
                            double along_flow) {
    const Geometry *g = &f->geometry;
    UNROLL
    for (int j = 1; j <= s.axes; j++)
        along_flow -= f->u[j] * g->inverse_h[j] * batch_gradient(batch, j - 1, row, i);
    return g->lapse * (1 / f->u[0]) * along_flow +
           (s.curved ? g->shift * batch_gradient(batch, 0, row, i) : 0);
}

INLINE void close_point(Shape s, Times times, Flows *flows, double *auxiliary, int i) {
    const Batch *batch = &flows->batch;
    const ptrdiff_t stride = batch->stride;
    double *rates = auxiliary + auxiliaries_for(s).rates * stride + i;
    Flow f;
    Viscous v, rate;
    double T[4][4];
    flow_load_gradients(s, flows, i, &f);
    const double factor = flows->factor[i];
    ideal_time_derivatives(s, f.medium.cs2, f.u, f.G);
    flow_time_derivatives(s, &f);
    viscous_load(s, primitives_at(s, batch, i), stride, f.u, &v);
    total_stress(s, f.w, f.medium.P, f.u, &v, T);
    densities_load(s, batch, &f.geometry, i, T[0]);
    flow_store(s, &f, T, factor, auxiliary + i, stride);
    drive(s, times, &f.medium, f.u, f.G, &v, &rate);
    if (s.curved)
        add_connection(s, &f, &v, &rate);
    UNROLL
    for (int j = 1; j <= 3; j++) {
        UNROLL
        for (int k = j; k <= 3; k++)
            if (has_shear(s, j, k))
                rates[shear_row(s, j, k) * stride] =
                    eulerian_rate(s, &f, batch, shear_row(s, j, k), i, rate.pi[j][k]);
    }
    rates[bulk_row(s) * stride] = eulerian_rate(s, &f, batch, bulk_row(s), i, rate.Pi);
}

static void close_batch(const Model *model, const Batch *batch, const double *inverse_spacing,
                        double *auxiliary) {
    Flows flows;
    KERNEL(flows_prepare)(model, batch, &flows);
    const Times times = times_of(model->fluid);
    KERNEL(flows_regulate)(model, &flows);
    FOR_POINTS(model, batch->n, close_point, times, &flows, auxiliary);
    KERNEL(cut_rates)(model, &flows, inverse_spacing, auxiliary);
}

/* The truncation error must not give pi a trace. */
INLINE void remove_trace(Shape s, const double *u, Viscous *v) {
    make_transverse(s, u, v);
    const double third = (v->pi[1][1] + v->pi[2][2] + v->pi[3][3] - v->pi[0][0]) * (1.0 / 3);
    UNROLL
    for (int j = 1; j <= 3; j++) {
        UNROLL
        for (int k = 1; k <= 3; k++)
            v->pi[j][k] -= has_shear(s, j, k) ? third * (minkowski(j, k) + u[j] * u[k]) : 0;
    }
    make_transverse(s, u, v);
}

/* The stress that goes with a trial p: pi = (pi* + its drive by p - p*) tau / (tau + h / gamma).
 * `kept` gets those last factors. */
INLINE void relaxed_stress(Shape s, Times times, Newton *newton, int i, const Iterate *t,
                           const Viscous *last, Viscous *v, Times *kept) {
    const Batch *batch = &newton->batch;
    const double inverse_gamma = 1 / t->u[0], proper = t->h * inverse_gamma;
    const Times tau = relaxation_times(times, &t->medium, t->factor);
    *kept = (Times){tau.shear / (tau.shear + proper), tau.bulk / (tau.bulk + proper)};
    double G[4][4];
    Viscous change;
    clear_tensor(G);
    UNROLL
    for (int b = 0; b <= s.velocities; b++)
        G[0][b] = -t->y[b] * inverse_gamma;
    drive(s, times, &t->medium, t->u, G, last, &change);
    viscous_load(s, primitives_at(s, batch, i), batch->stride, t->u, v);
    UNROLL
    for (int j = 1; j <= 3; j++) {
        UNROLL
        for (int k = 1; k <= 3; k++)
            v->pi[j][k] = has_shear(s, j, k) ? kept->shear * (v->pi[j][k] + change.pi[j][k]) : 0;
    }
    v->Pi = kept->bulk * (v->Pi + change.Pi);
    remove_trace(s, t->u, v);
}

/* To Newton's method the stress answers like a Navier-Stokes one, of viscosities that h sets. The
 * last pass leaves p alone. */
INLINE void iterate_point(Shape s, Times times, bool last_pass, Newton *newton, int i) {
    Iterate t;
    Viscous last, v;
    Times kept;
    double T0[4];
    iterate_load(s, newton, i, &t);
    viscous_load(s, newton->iterate[0] + i, ROW, t.u, &last);
    relaxed_stress(s, times, newton, i, &t, &last, &v, &kept);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        T0[a] = t.w * (v.pi[0][a] + v.Pi * projected_time(t.u, a));
    const bool frozen = has_converged(newton, i) & !last_pass;
    UNROLL
    for (int j = 1; j <= 3; j++) {
        UNROLL
        for (int k = j; k <= 3; k++)
            v.pi[j][k] = frozen ? last.pi[j][k] : v.pi[j][k];
    }
    v.Pi = frozen ? last.Pi : v.Pi;
    viscous_store(s, &v, newton->iterate[0] + i, ROW);
    const double scale = t.w * (1 / t.u[0]), eta = scale * kept.shear * (1 / times.shear);
    const double zeta = scale * kept.bulk * bulk_stiffness(times.shear, times.bulk, &t.medium);
    const Susceptibility M = {.C = -zeta - eta * (1.0 / 3), .D = -eta * projected_time(t.u, 0)};
    iterate_step(s, newton, i, &t, T0, M);
}

static __attribute__((noinline)) void pass(const Model *model, bool last_pass, Newton *newton) {
    const Times times = times_of(model->fluid);
    FOR_POINTS(model, newton_points(newton), iterate_point, times, last_pass, newton);
}

static void iterate(const Model *model, Newton *newton) {
    pass(model, false, newton);
}

static void finish(const Model *model, Newton *newton) {
    ALIGNED Row step;
    const size_t bytes = (size_t)padded(newton_points(newton)) * sizeof(double);
    memcpy(step, newton->step, bytes);
    pass(model, true, newton);
    memcpy(newton->step, step, bytes);
}

static void relax(const Model *model, const Batch *batch, const Relaxation *relaxation) {
    KERNEL(newton_relax)(model, batch, relaxation, (Theory){iterate, finish});
}

const Kernels KERNEL(israel_stewart_kernels) = {.name = "israel_stewart",
                                                PRIMITIVE_KERNELS,
                                                .bounds = KERNEL(primitive_bounds),
                                                .close = close_batch,
                                                .relax = relax,
                                                .initial = KERNEL(israel_stewart_initial),
                                                .observe = KERNEL(israel_stewart_observe)};
