/* The kernels that do not depend on the theory. */
#include "models/baryons/baryons.h"
#include "models/primitive/flow.h"
#include "models/star/star.h"

typedef Flows Points;
#include "models/fluid/transport.h"

INLINE void prepare(const Model *model, int rows, const Batch *batch, Flows *flows) {
    flows->batch = *batch;
    media_from_primitives(model, batch, rows, primitives_at(shape_of(model), batch, 0),
                          batch->stride, batch->n, &flows->media);
}

void KERNEL(flows_prepare)(const Model *model, const Batch *batch, Flows *flows) {
    prepare(model, MEDIUM_ROWS, batch, flows);
}

/* With C_a = T u_a:  d ln T = -u^a dC_a / T,  and  du^j = dC_j / T - u^j d ln T. Baryons have e^x
 * in place of T. A star's samples give only u, and its H is that of the static one. */
void KERNEL(flow_from_samples)(const Model *model, const Batch *samples, int i, Flow *f) {
    const Shape s = shape_of(model);
    double C[4] = {0};
    *f = (Flow){0};
    for (int a = 0; a <= s.velocities; a++)
        C[a] = *variable_at(samples, SAMPLE_C + a, i);
    geometry_of(s, samples, i, &f->geometry);
    if (is_cold(s) && -f->geometry.potential < samples->surface.dry_H)
        C[1] = 0; /* its vacuum is at rest */
    const double T = sqrt(-dot(ANY_SHAPE, C, C));
    f->chart[0] = is_cold(s) ? fmax(-f->geometry.potential, samples->surface.dry_H) : log(T);
    f->chart[1] = *variable_at(samples, SAMPLE_Y, i);
    f->medium = has_baryons(s) ? baryons_medium(model->fluid, f->chart[0], f->chart[1])
                : is_cold(s)   ? star_medium(model->fluid, f->chart[0], samples->surface.softening)
                               : fluid_medium(model->fluid, T);
    f->w = f->medium.eps + f->medium.P;
    for (int a = 0; a <= s.velocities; a++)
        f->u[a] = minkowski(a, a) * C[a] / T;
    for (int d = 0; d < s.axes; d++) {
        double *dp = f->dp[1 + d];
        for (int a = 0; a <= s.velocities; a++)
            dp[0] -= f->u[a] * batch_gradient(samples, d, a, i) / T;
        for (int j = 1; j <= s.velocities; j++)
            dp[j] = batch_gradient(samples, d, j, i) / T - f->u[j] * dp[0];
        if (is_cold(s))
            dp[0] = -f->geometry.acceleration * f->geometry.h[1];
        f->d_alpha[1 + d] =
            natural_change(s, &f->medium, batch_gradient(samples, d, SAMPLE_Y, i), dp) *
            f->geometry.inverse_h[1 + d];
    }
    flow_connect(ANY_SHAPE, f);
}

/* Without the viscosities. */
static void prepare_flux(const Model *model, const Batch *batch, Flows *flows) {
    prepare(model, MEDIUM_ETA, batch, flows);
}

static void prepare_bounds(const Model *model, const Batch *batch, Flows *flows) {
    prepare(model, matter_of(model) != NEUTRAL ? MEDIUM_ROWS : MEDIUM_ETA, batch, flows);
}

/* Gives the signal and the perfect fluid's stress, for primitives that lie `stride` apart. */
INLINE double perfect_part(Shape s, const Medium *m, const double *p, ptrdiff_t stride,
                           Signal *signal, double T[4][4]) {
    *signal = (Signal){.c = m->c_plus};
    velocity_load(s, p, stride, signal->u);
    perfect_stress(s, m->eps + m->P, m->P, signal->u, T);
    return m->eps + m->P;
}

INLINE void point_stress(Shape s, Flows *flows, int i, Signal *signal, double T[4][4], Row *F) {
    const Batch *batch = &flows->batch;
    const Medium m = medium_of(s.matter, &flows->media, i);
    const double w = perfect_part(s, &m, primitives_at(s, batch, i), batch->stride, signal, T);
    const int j = 1 + s.along;
    Geometry g;
    geometry_of(s, batch, i, &g);
    densities_load(s, batch, &g, i, T[0]);
    T[j][0] = T[0][j];
    UNROLL
    for (int k = 1; k <= s.velocities; k++)
        T[j][k] += w * batch->auxiliary[stress_row(s, j, k) * batch->stride + i];
    if (!has_baryons(s))
        return;
    const double diffusion = batch->auxiliary[(auxiliaries_for(s).current + j) * batch->stride + i];
    F[layout_for(s).vector][i] = number_flux(s, &g, number_load(s, batch, &g, i),
                                             carried_by(s, &m, signal->u, j, T[j]) + w * diffusion);
}

/* The limiters take p, as Euler's do, and the viscous part of T^{ab} / w apart: its T^{0a} in place
 * of the densities, and its T^{dk} after the variables. On the densities themselves they would clip
 * where the flow is smooth, and in a fast flow their errors would be gamma^2 times as large in p.
 * Baryons add j^0 / w and j^d / w likewise.
 */
int KERNEL(primitive_rows)(const Model *model, const Batch *batch, int d, Row *room,
                           const double **rows) {
    (void)room;
    const Shape s = shape_of(model);
    int count = 0;
    const double *current = batch->auxiliary + auxiliaries_for(s).current * batch->stride;
    for (; count < layout_for(s).vector; count++)
        rows[count] = batch->auxiliary + stress_row(s, 0, count) * batch->stride;
    if (has_baryons(s))
        rows[count++] = current;
    for (; count < model->transported; count++)
        rows[count] = variable_at(batch, count, 0);
    for (int k = 1; k <= s.velocities; k++)
        rows[count++] = batch->auxiliary + stress_row(s, 1 + d, k) * batch->stride;
    if (has_baryons(s))
        rows[count++] = current + (1 + d) * batch->stride;
    return count;
}

/* J^0 and its flux at a face, while q still has the viscous parts. */
INLINE void face_current(Shape s, const Batch *faces, const Medium *m, const double *u,
                         const double *viscous, double *q, Row *F, int i) {
    const int j = 1 + s.along, J = layout_for(s).vector;
    const double w = m->eps + m->P;
    Geometry g;
    double first[4], along[4];
    geometry_of(s, faces, i, &g);
    vector_load(s, q + i, ROW, first);
    UNROLL
    for (int k = 0; k <= s.velocities; k++)
        along[k] = k == 0 ? first[j] : viscous[(k - 1) * ROW + i];
    const double J0 = carried_current(s, m, u, 0, first) + w * q[J * ROW + i];
    const double diffusion = viscous[s.velocities * ROW + i];
    F[J][i] = number_flux(s, &g, J0, carried_current(s, m, u, j, along) + w * diffusion);
    q[J * ROW + i] = g.volume * J0;
}

/* At a star's face. Its vacuum has no flux, whatever the round-off in its H. */
INLINE double pressure_flux(Shape s, const Batch *faces, Medium *m, int i) {
    Geometry g;
    geometry_of(s, faces, i, &g);
    const bool wet = m->eps > 1.001 * faces->surface.dry;
    m->eps = wet ? m->eps : 0;
    m->P = wet ? m->P : 0;
    return g.lapse * g.inverse_h[1] * m->P;
}

INLINE void face_point(Shape s, Flows *faces, double least, const double *viscous, double *q,
                       Row *F, double *speed, int i) {
    Medium m = medium_of(s.matter, &faces->media, i);
    const int j = 1 + s.along;
    if (is_cold(s))
        F[layout_for(s).primitives][i] = pressure_flux(s, &faces->batch, &m, i);
    Signal signal;
    double T[4][4];
    const double w = perfect_part(s, &m, q + layout_for(s).primitives * ROW + i, ROW, &signal, T);
    if (has_baryons(s))
        face_current(s, &faces->batch, &m, signal.u, viscous, q, F, i);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        T[0][a] += w * q[a * ROW + i];
    T[j][0] = T[0][j];
    UNROLL
    for (int k = 1; k <= s.velocities; k++)
        T[j][k] += w * viscous[(k - 1) * ROW + i];
    speed[i] = face_store(s, &faces->batch, &signal, least, T, q, F, i);
}

void KERNEL(primitive_face_flux)(const Model *model, const Batch *batch, int d, double *q, Row *F,
                                 double *speed) {
    const double least = model->fluid->least_speed, *viscous = q + model->transported * ROW;
    Flows faces;
    prepare_flux(model, batch, &faces);
    FOR_POINTS_ALONG(d, model, batch->n, face_point, &faces, least, viscous, q, F, speed);
}

/* A viscous stress may take T^{0a} and its flux out of the light cone, in however smooth a flow.
 * This is a few times its size in the fluid's rest frame, with w gamma^2 taken as T^{00}. */
INLINE void slack_point(Shape s, const Batch *batch, double *slack, int i) {
    Geometry g;
    double T0[4], p[4], size = 0;
    geometry_of(s, batch, i, &g);
    densities_load(s, batch, &g, i, T0);
    vector_load(s, primitives_at(s, batch, i), batch->stride, p);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        size += fabs(batch->auxiliary[stress_row(s, 0, a) * batch->stride + i]) +
                fabs(batch->auxiliary[stress_row(s, 1 + s.along, a) * batch->stride + i]);
    slack[i] = 3 * size * fabs(T0[0]) / square(1 + spatial_square(s, p));
}

void KERNEL(primitive_slack)(const Model *model, const Batch *batch, int d, double *slack) {
    const Batch points = *batch;
    FOR_POINTS_ALONG(d, model, points.n, slack_point, &points, slack);
}

/* A failed solve has left NaN in p, whatever else is wrong. */
INLINE double point_rate(Shape s, Flows *flows, const Admitted *admitted, int i, Signal *signal) {
    const Batch *batch = &flows->batch;
    const Medium m = medium_at(&flows->media, i);
    velocity_load(s, primitives_at(s, batch, i), batch->stride, signal->u);
    signal->c = m.c_plus;
    signal->floor = 0;
    if (s.matter != NEUTRAL)
        return checked_rate(
            0, (flows->media.row[MEDIUM_FAULT][i] == 0) & (m.c_plus <= admitted->speed),
            batch->q[i]);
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
    const Range evolved = model->differentiated;
    for (int k = 0; k < evolved.count; k++)
        copy_row(batch->auxiliary + (row.rates + k) * batch->stride, batch->n,
                 S[evolved.first + k]);
    for (int a = 0; a < 2; a++)
        if (model->variable[a].sourced)
            copy_row(batch->auxiliary + (row.sources + a) * batch->stride, batch->n, S[a]);
}
