/* The share c of the viscosity that the regulator cuts where the gradients are large.
 *
 * If c followed the present gradients, it would change the equations' principal part, and a ripple
 * would grow the faster the shorter it was. So it is a field of its own, which the fluid carries,
 * and which diffuses, and relaxes towards the cut c* that the gradients ask for:
 *     e_0 c = r + (c* - c) / (gamma tau),    e_0 r = laplacian c - (gamma / 2 l) (r + v.grad c).
 * The length is the fluid's own, l = (eta + 3 zeta / 4) / w. This is the telegrapher's form of
 * diffusion, whose step shrinks only as the spacing does. Its waves have the speed of light, so
 * that none of the fluid's can resonate with them. */
#include "models/primitive/flow.h"

/* tau is RISE_TIME l. But a cut beyond LASTING_CUT fades far more slowly: the fluid that needed it
 * is still out of equilibrium, and with its viscosity back would lose its Landau frame. */
static const double RISE_TIME = 0.125, LASTING_CUT = 0.025;

typedef struct {
    double inverse_knudsen2, inverse_bulk, inverse_excess2, T;
} Strengths;

static Strengths strengths_of(const Regulator *r) {
    return (Strengths){1 / square(r->knudsen), 1 / r->bulk, 1 / square(r->excess), r->temperature};
}

/* The sum of the squares of the gradients of p, and of the connection. The first primitive's takes
 * a weight. */
INLINE double squared_gradient(Shape s, const Flow *f, double weight) {
    const Geometry *g = &f->geometry;
    double sum = 0;
    UNROLL
    for (int j = 1; j <= s.axes; j++) {
        UNROLL
        for (int k = 0; k <= s.velocities; k++)
            sum += square((k == 0 ? weight : 1) * f->dp[j][k] * g->inverse_h[j]);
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

INLINE double viscous_length(const Flow *f) {
    return (f->medium.eta + 0.75 * f->medium.zeta) / f->w;
}

/* That of the baryons' diffusion. */
INLINE double diffusion_length(const Medium *m) {
    return m->kappa / (m->susceptibility * m->c_plus);
}

/* In a star eta = l cs2 w, for a length l that stays finite at the surface. */
INLINE double cold_length(const Flow *f) {
    return (4.0 / 3) * viscous_length(f) / f->medium.cs2;
}

/* With baryons, velocities count against the speed of sound: the time between collisions is about
 * l / (3 cs2), and the free path sqrt(3 cs2) times that. */
INLINE double squared_knudsen(Shape s, const Flow *f, double inverse_bound2) {
    const Medium *m = &f->medium;
    if (is_cold(s))
        return inverse_bound2 * square(cold_length(f)) * squared_gradient(s, f, 0);
    if (!has_baryons(s))
        return inverse_bound2 * square(viscous_length(f)) * squared_gradient(s, f, 1);
    double diffusive = 0;
    UNROLL
    for (int j = 1; j <= s.axes; j++)
        diffusive += square(f->d_alpha[j]);
    return inverse_bound2 * (square(viscous_length(f) / (3 * m->cs2)) *
                                 squared_gradient(s, f, sqrt(3 * m->cs2) / pressure_scale(m)) +
                             square(diffusion_length(m) / m->alpha_y) * diffusive);
}

/* 1 - c* = [1 + (Kn / Kn0)^4 + (zeta theta / (bulk P))^4]^(-1/4) / [1 + (excess / its bound)^8],
 * with Kn = l |gradient|, and Euler's theta. Without the last factor, a point whose T has run ahead
 * of its energy gains viscosity by it, and so relaxes ever more slowly. */
INLINE double wanted_cut(Shape s, Strengths strengths, Flow *f, double excess2) {
    const Medium *m = &f->medium;
    Kinematics k;
    decompose(s, f->u, f->G, &k);
    const double cooling = k.cooling + f->u[0] * ideal_heating(m->cs2, f->u, &k);
    const double bulk = strengths.inverse_bulk * m->zeta * cooling / (m->cs2 * m->P);
    const double knudsen2 = squared_knudsen(s, f, strengths.inverse_knudsen2);
    return 1 - 1 / ((1 + square(square(strengths.inverse_excess2 * excess2))) *
                    sqrt(sqrt(1 + square(knudsen2) + square(square(bulk)))));
}

INLINE double viscosity_factor(Strengths strengths, double cut, double T) {
    return greater(0, lesser(1, 1 - cut)) / (1 + square(square(square(strengths.T / T))));
}

/* A field that is smooth over l cannot follow a jump, where Kn is far above 1, or in massive matter
 * 4 Kn0. There the viscosity gets at once what c lacks of c*. A star's tail has none, and asks for
 * no cut. */
INLINE void regulate_point(Shape s, Strengths strengths, const double *cut, Flows *flows, int i) {
    Flow f;
    double T0[4];
    flow_load_gradients(s, flows, i, &f);
    densities_load(s, &flows->batch, &f.geometry, i, T0);
    const double wanted = flows->wanted[i] =
        (is_cold(s) ? f.medium.viscous_share : 1) *
        wanted_cut(s, strengths, &f, squared_excess(s, &f, T0));
    const double jump = s.matter != NEUTRAL ? strengths.inverse_knudsen2 / 16 : 1;
    const double knudsen8 = square(square(squared_knudsen(s, &f, jump)));
    const double lack = greater(0, wanted - cut[i]);
    flows->factor[i] =
        viscosity_factor(strengths, cut[i] + lack - lack / (1 + knudsen8), f.medium.T);
}

void KERNEL(flows_regulate)(const Model *model, Flows *flows) {
    const Regulator *regulator = &model->fluid->regulator;
    const Strengths strengths = strengths_of(regulator);
    const int n = padded(flows->batch.n);
    if (regulator->cuts_gradients) {
        const double *cut = variable_at(&flows->batch, model->diffused.first, 0);
        FOR_POINTS(model, n, regulate_point, strengths, cut, flows);
    } else if (regulator->enabled) {
#pragma omp simd
        for (int i = 0; i < n; i++)
            flows->factor[i] = viscosity_factor(strengths, 0, flows->media.row[MEDIUM_T][i]);
    } else {
        for (int i = 0; i < n; i++)
            flows->factor[i] = 1;
    }
    for (int i = 0; is_cold(shape_of(model)) && i < n; i++)
        flows->factor[i] *= flows->media.row[MEDIUM_VISCOUS_SHARE][i];
}

double KERNEL(first_factor)(const Model *model, Flow f) {
    const Regulator *regulator = &model->fluid->regulator;
    const double share = is_cold(shape_of(model)) ? f.medium.viscous_share : 1;
    if (!regulator->enabled)
        return share;
    const Strengths strengths = strengths_of(regulator);
    return share * viscosity_factor(strengths,
                                    wanted_cut(widened(shape_of(model)), strengths, &f, 0),
                                    f.medium.T);
}

void KERNEL(cut_start)(const Model *model, Flow f, const double *T0, Row *q, int i) {
    const Regulator *regulator = &model->fluid->regulator;
    if (!regulator->cuts_gradients)
        return;
    const double excess2 = squared_excess(shape_of(model), &f, T0);
    q[model->diffused.first][i] =
        (is_cold(shape_of(model)) ? f.medium.viscous_share : 1) *
        wanted_cut(widened(shape_of(model)), strengths_of(regulator), &f, excess2);
    q[model->diffused.first + 1][i] = 0;
}

typedef struct {
    double inverse_spacing[3];
    int row; /* of c among the differentiated variables; r and the second derivative of c follow */
} Spreading;

INLINE double laplacian(Shape s, const Batch *batch, const Geometry *g, int row, int i) {
    const double slope = batch_gradient(batch, 0, row, i);
    double sum = batch_gradient(batch, 0, row + 2, i);
    if (s.curved)
        sum = (sum - g->d_h[1][1] * slope) * square(g->inverse_h[1]) *
                  (1 + g->centre[2] + g->centre[3]) +
              (g->spreading[2] + g->spreading[3]) * g->inverse_h[1] * slope;
    UNROLL
    for (int d = 1; d < s.axes; d++)
        sum += batch_gradient(batch, d, row + 2, i) * square(g->inverse_h[1 + d]);
    return sum;
}

/* Both rates are explicit, so neither may exceed that at which light crosses the cells. */
INLINE void rates_point(Shape s, Spreading spreading, Flows *flows, double *rates, int i) {
    const Batch *batch = &flows->batch;
    const int row = spreading.row;
    Flow f;
    double crossing = 0, advection = 0;
    flow_load(s, flows, i, &f);
    defer_lapse(s, &f.geometry);
    const Geometry *g = &f.geometry;
    const double *own = primitives_at(s, batch, i) + row * batch->stride;
    const double c = own[0], r = own[batch->stride], lack = flows->wanted[i] - c;
    UNROLL
    for (int d = 0; d < s.axes; d++) {
        crossing += g->inverse_h[1 + d] * spreading.inverse_spacing[d];
        advection += f.u[1 + d] * g->inverse_h[1 + d] * batch_gradient(batch, d, row, i);
    }
    const double length =
        has_baryons(s) ? viscous_length(&f) / sqrt(3 * f.medium.cs2) + diffusion_length(&f.medium)
        : is_cold(s)   ? cold_length(&f)
                       : viscous_length(&f);
    const double per_length = 1 / length, inverse_gamma = 1 / f.u[0];
    const double time = RISE_TIME * (lack > 0 ? 1 : 1 + square(c * (1 / LASTING_CUT)));
    const double relaxing = per_length * inverse_gamma / time, damping = 0.5 * per_length * f.u[0];
    double *c_t = rates + i, *r_t = c_t + batch->stride;
    *c_t = g->lapse * (r + lesser(relaxing, crossing) * lack) +
           (s.curved ? g->shift * batch_gradient(batch, 0, row, i) : 0);
    *r_t = g->lapse * (laplacian(s, batch, g, row, i) -
                       lesser(damping, crossing) * (r + advection * inverse_gamma)) +
           (s.curved ? g->shift * batch_gradient(batch, 0, row + 1, i) : 0);
}

void KERNEL(cut_rates)(const Model *model, Flows *flows, const double *inverse_spacing,
                       double *auxiliary) {
    if (!model->fluid->regulator.cuts_gradients)
        return;
    const Spreading spreading = {{inverse_spacing[0], inverse_spacing[1], inverse_spacing[2]},
                                 model->relaxed.count};
    double *rates =
        auxiliary + (auxiliaries_for(shape_of(model)).rates + spreading.row) * flows->batch.stride;
    FOR_POINTS(model, flows->batch.n, rates_point, spreading, flows, rates);
}
