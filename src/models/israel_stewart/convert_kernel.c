/* From initial data to the variables of Israel-Stewart theory, and from those to its fields. */
#define ONLY_NEUTRAL
#include "models/israel_stewart/point.h"

/* pi = -2 eta sigma and Pi = -zeta theta, which is the drive of no stress times tau. */
static Viscous navier_stokes(Times times, Flow f, Times tau) {
    Viscous v = {0};
    ideal_time_derivatives(ANY_SHAPE, f.medium.cs2, f.u, f.G);
    drive(ANY_SHAPE, times, &f.medium, f.u, f.G, &(Viscous){0}, &v);
    for (int j = 1; j <= 3; j++)
        for (int k = 1; k <= 3; k++)
            v.pi[j][k] *= tau.shear;
    v.Pi *= tau.bulk;
    return v;
}

/* A file that gives pi may leave out one diagonal component, which follows from the trace. */
static void take_given(Shape s, const Batch *samples, int i, const Flow *f, Viscous *v) {
    const double *sample = samples->q + i, Pi = sample[SAMPLE_BULK * samples->stride];
    bool any = false;
    int missing = 0;
    for (int n = 0; n < SYMMETRIC_COMPONENTS; n++)
        any |= !isnan(sample[(SAMPLE_SHEAR + n) * samples->stride]);
    for (int j = 1; any && j <= 3; j++)
        for (int k = j; k <= 3; k++) {
            const double pi = sample[(SAMPLE_SHEAR + shear_index(j, k)) * samples->stride];
            v->pi[j][k] = v->pi[k][j] = isnan(pi) || !has_shear(s, j, k) ? 0 : pi / f->w;
            missing += j == k && isnan(pi) && j > s.velocities;
        }
    make_transverse(ANY_SHAPE, f->u, v);
    const double trace = v->pi[1][1] + v->pi[2][2] + v->pi[3][3] - v->pi[0][0];
    for (int j = s.velocities + 1; missing > 0 && j <= 3; j++)
        if (isnan(sample[(SAMPLE_SHEAR + shear_index(j, j)) * samples->stride]))
            v->pi[j][j] = -trace / missing;
    v->Pi = isnan(Pi) ? v->Pi : Pi / f->w;
}

/* The stored rates are those of the relaxation alone: any R will do for the first step. */
static void initial_point(const Model *model, const Batch *samples, Row *q, int i) {
    const Shape s = shape_of(model);
    const Times times = times_of(model->fluid);
    Flow f;
    double T[4][4];
    KERNEL(flow_from_samples)(model, samples, i, &f);
    const double factor = KERNEL(first_factor)(model, f);
    const Times tau = relaxation_times(times, &f.medium, factor);
    Viscous v = model->fluid->ideal_start ? (Viscous){0} : navier_stokes(times, f, tau);
    if (factor > LEAST_FACTOR)
        take_given(s, samples, i, &f, &v);
    Viscous rate = {0};
    const double clock = -rate_scale(factor) * f.geometry.lapse / f.u[0];
    for (int j = 1; j <= 3; j++)
        for (int k = 1; k <= 3; k++) {
            v.pi[j][k] = tau.shear > 0 ? v.pi[j][k] : 0;
            rate.pi[j][k] = tau.shear > 0 ? clock * v.pi[j][k] / tau.shear : 0;
        }
    v.Pi = tau.bulk > 0 ? v.Pi : 0;
    rate.Pi = tau.bulk > 0 ? clock * v.Pi / tau.bulk : 0;
    make_transverse(ANY_SHAPE, f.u, &v);
    total_stress(ANY_SHAPE, f.w, f.medium.P, f.u, &v, T);
    KERNEL(cut_start)(model, f, T[0], q, i);
    flow_store_initial(model, &f, T, q, i);
    for (int k = 0; k <= s.velocities; k++)
        q[model->transported + k][i] = 0;
    viscous_store(s, &v, q[layout_for(s).primitives] + i, ROW);
    viscous_store(s, &rate, q[model->transported] + i, ROW);
}

void KERNEL(israel_stewart_initial)(const Model *model, const Batch *samples, Row *q) {
    for (int i = 0; i < samples->n; i++)
        initial_point(model, samples, q, i);
}

/* The traces of pi^2 and pi^3, which are the same in every frame. */
INLINE void invariants(const Viscous *v, double *second, double *third) {
    *second = *third = 0;
    UNROLL
    for (int a = 0; a <= 3; a++) {
        UNROLL
        for (int b = a; b <= 3; b++) {
            const double term = (a == b ? 1 : 2 * minkowski(a, a)) * v->pi[a][b];
            *second += term * v->pi[a][b];
            *third += term * product(v->pi[a], v->pi[b]);
        }
    }
}

/* The necessary conditions for causality of Bemfica, Disconzi, Hoang, Noronha and Radosz (2021),
 * for these equations. Along a principal axis of pi, with the eigenvalue L, signals have the speeds
 *     c^2 = cs2 + [(4/3) (1/b + L) + zeta / (w tau_Pi) + (2/3) Pi] / (1 + Pi + L),
 *     c^2 = (1/b) / (1 + Pi + L),
 * and 0 <= c^2 <= 1 is needed. This is by how much either lies outside, or 0. */
INLINE double acausality(Times times, const Medium *m, double L, double Pi) {
    const double shear = m->eta > 0 ? 1 / times.shear : 0, inertia = 1 / (1 + Pi + L);
    const double along = m->cs2 + inertia * ((4.0 / 3) * (shear + L) + (2.0 / 3) * Pi +
                                             bulk_stiffness(times.shear, times.bulk, m));
    const double across = inertia * shear;
    return greater(0, greater(greater(along, across) - 1, -lesser(along, across)));
}

INLINE void observe_point(Shape s, Times times, Flows *flows, const double *rates, Row *slots,
                          int i) {
    const Batch *batch = &flows->batch;
    const double *relaxed = primitives_at(s, batch, i);
    Flow f;
    Viscous v;
    double T[4][4], second, third;
    flow_load_gradients(s, flows, i, &f);
    const double factor = flows->factor[i];
    slots[SLOT_CUT][i] = 1 - factor;
    ideal_time_derivatives(s, f.medium.cs2, f.u, f.G);
    flow_add_stored_rate(s, &f, rates + i, batch->stride, factor);
    viscous_load(s, relaxed, batch->stride, f.u, &v);
    total_stress(s, f.w, f.medium.P, f.u, &v, T);
    observe_velocity(s, f.u, slots, i);
    observe_flow(f.u, T, slots, i);
    observe_gradients(f.G, slots, i);
    invariants(&v, &second, &third);
    slots[SLOT_REYNOLDS_SHEAR][i] = sqrt(greater(0, second));
    slots[SLOT_REYNOLDS_BULK][i] = v.Pi;
    const Interval L = eigenvalues(0, greater(0, second), third * (1.0 / 3));
    slots[SLOT_CAUSALITY][i] = greater(acausality(times, &f.medium, L.high, v.Pi),
                                       acausality(times, &f.medium, L.low, v.Pi));
}

void KERNEL(israel_stewart_observe)(const Model *model, const Batch *batch, const bool *wanted,
                                    Row *slots) {
    Flows flows;
    KERNEL(flows_prepare)(model, batch, &flows);
    if (!observe_media(&flows.media, batch->n, wanted, slots))
        return;
    const Times times = times_of(model->fluid);
    KERNEL(flows_regulate)(model, &flows);
    const double *rates = variable_at(batch, model->transported, 0);
    FOR_POINTS(model, batch->n, observe_point, times, &flows, rates, slots);
    KERNEL(fluid_derive)(model, batch, wanted, slots);
}
