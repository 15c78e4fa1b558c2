/* From initial data to the ideal fluid's variables, and from those to its fields. */
#define ONLY_NEUTRAL
#include "models/euler/point.h"
#include "models/fluid/observe/derived.h"

void KERNEL(euler_initial)(const Model *model, const Batch *samples, Row *q) {
    const Shape s = shape_of(model);
    for (int i = 0; i < samples->n; i++) {
        double C[4] = {0}, T0[4];
        for (int a = 0; a <= s.velocities; a++)
            C[a] = *variable_at(samples, SAMPLE_C + a, i);
        double T2 = square(C[0]) - square(C[1]) - square(C[2]) - square(C[3]);
        Thermodynamics state = eos_state(model->fluid->eos, BY_TEMPERATURE, sqrt(T2));
        double w = (state.eps + state.P) / T2;
        T0[0] = w * C[0] * C[0] - state.P;
        for (int j = 1; j <= 3; j++)
            T0[j] = -w * C[0] * C[j];
        Geometry g;
        geometry_of(s, samples, i, &g);
        densities_store(s, &g, T0, &q[0][i], ROW);
    }
}

INLINE void observe_point(Shape s, Points *points, Row *slots, int i) {
    Point p;
    point_load(s, points, i, &p);
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        slots[SLOT_V + j - 1][i] = p.v[j];
    observe_flow(p.u, p.T, slots, i);
}

/* The derivative of the frame's T^{0a} along axis d, from that of the densities. */
static void density_gradient(Shape s, const Batch *batch, const Point *p, int d, int i,
                             double *dT0) {
    const Geometry *g = &p->geometry;
    double dq[4] = {0};
    for (int a = 0; a <= s.velocities; a++)
        dq[a] = batch_gradient(batch, d, a, i);
    undensitise(s, g, dq, dT0);
    if (d > 0)
        return;
    const double d_volume = g->d_h[1][1] + g->d_h[1][2] + g->d_h[1][3];
    dT0[0] += g->d_shift[1] * g->h[1] * g->inverse_lapse * p->T[0][1] -
              p->T[0][0] * (d_volume + g->d_lapse[1]);
    for (int j = 1; j <= s.velocities; j++)
        dT0[j] -= p->T[0][j] * (d_volume + g->d_h[1][j]);
}

static void observe_point_gradients(Shape s, Points *points, Row *slots, int i) {
    Point p = {0};
    double G[4][4] = {{0}}, dT0[4] = {0};
    point_load(s, points, i, &p);
    const double w = slots[SLOT_EPS][i] + slots[SLOT_P][i], cs2 = square(p.cs);
    for (int d = 0; d < s.axes; d++) {
        density_gradient(s, &points->batch, &p, d, i, dT0);
        susceptibility_solve(ANY_SHAPE, ideal_susceptibility(w, cs2, p.u), p.u, dT0, G[1 + d]);
    }
    make_covariant(ANY_SHAPE, &p.geometry, p.u, G);
    ideal_time_derivatives(ANY_SHAPE, cs2, p.u, G);
    observe_gradients(G, slots, i);
}

/* For P = cs2 eps, T is a power of eps. */
static void find_temperature(const Fluid *fluid, int n, Media *media) {
    const double power = fluid->cs2 / (1 + fluid->cs2);
    const double unit = 1 / eos_state(fluid->eos, BY_TEMPERATURE, 1).eps;
#pragma omp simd
    for (int i = 0; i < padded(n); i++)
        media->row[MEDIUM_T][i] = exponential(power * logarithm(unit * media->row[MEDIUM_EPS][i]));
}

void KERNEL(euler_observe)(const Model *model, const Batch *batch, const bool *wanted, Row *slots) {
    Points points;
    KERNEL(euler_recover)(model, batch, &points);
    if (model->fluid->linear)
        find_temperature(model->fluid, batch->n, &points.media);
    if (!observe_media(&points.media, batch->n, wanted, slots))
        return;
    FOR_POINTS(model, batch->n, observe_point, &points, slots);
    if (wants_gradients(model->fluid, wanted))
        for (int i = 0; i < batch->n; i++)
            observe_point_gradients(shape_of(model), &points, slots, i);
    KERNEL(fluid_derive)(model, batch, wanted, slots);
}
