/* From initial data to BDNK's variables, and from those to the fields of the output. */
#include "models/bdnk/point.h"
#include "models/kernels.h"

/* T^{0a} of the Navier-Stokes state, A = Q = 0, or of a perfect fluid. */
INLINE void initial_stress(Shape s, bool ideal, Point *p, double *T0) {
    Stress stress;
    if (ideal) {
        memset(p->G, 0, sizeof p->G);
    } else {
        spatial_gradients(s, p);
        ideal_time_derivatives(s, &p->medium, p->u, p->G);
    }
    constitute(s, &p->medium, p->u, p->G, &stress);
    memcpy(T0, stress.T[0], sizeof stress.T[0]);
}

INLINE void initial_point(Shape s, const Model *model, Points *points, int i, Row *q) {
    const double *sample = points->batch.q + i;
    const ptrdiff_t stride = points->batch.stride;
    const int components = 1 + s.velocities;
    Point p = {0};
    for (int a = 0; a < components; a++) {
        q[GROUP_C * components + a][i] = p.C[a] = sample[(SAMPLE_C + a) * stride];
        for (int d = 0; d < s.axes; d++)
            q[(GROUP_X + d) * components + a][i] = p.X[1 + d][a] =
                sample[(SAMPLE_GRADIENT + 4 * d + a) * stride];
    }
    point_from_C(s, points, i, &p);
    double T0[4], densities[4] = {0};
    initial_stress(s, model->physics.ideal_start, &p, T0);
    for (int a = 0; a < components; a++)
        if (!isnan(sample[(SAMPLE_STRESS + a) * stride]))
            T0[a] = sample[(SAMPLE_STRESS + a) * stride];
    densitise(s, &p.geometry, T0, densities);
    for (int a = 0; a < components; a++)
        q[a][i] = densities[a];
    for (int v = (GROUP_X + s.axes) * components; v < model->variables; v++)
        q[v][i] = 0;
}

void KERNEL(bdnk_initial)(const Model *model, const Batch *samples, Row *q) {
    Points points;
    points_prepare(model, samples, SAMPLE_C, &points);
    for (int i = 0; i < samples->n; i++)
        SPECIALISE(model, initial_point, model, &points, i, q);
}

/* Output has the coordinate components C_i = h_i C_(i) and C_t = lapse C_(0) + shift C_1, and
 * their derivatives. */
INLINE void observe_coordinate_components(Shape s, const Point *p, Row *slots, int i) {
    const Geometry *g = &p->geometry;
    slots[SLOT_C][i] = g->lapse * p->C[0] + (s.curved ? g->shift * g->h[1] * p->C[1] : 0);
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        slots[SLOT_C + j][i] = g->h[j] * p->C[j];
    UNROLL
    for (int m = 0; m <= s.axes; m++) {
        bool varies = s.curved && m <= 1;
        double X[4];
        UNROLL
        for (int j = 1; j <= s.velocities; j++)
            X[j] = g->h[j] * (p->X[m][j] + (varies ? g->d_h[m][j] * p->C[j] : 0));
        X[0] = g->lapse * p->X[m][0] + (s.curved ? g->shift * X[1] : 0);
        if (varies)
            X[0] += g->lapse * g->d_lapse[m] * p->C[0] + g->d_shift[m] * g->h[1] * p->C[1];
        UNROLL
        for (int a = 0; a <= s.velocities; a++)
            slots[SLOT_X + 4 * m + a][i] = X[a];
    }
}

/* Kn_u = (eta/s) |nabla_j u_k| / T and Kn_T = (eta/s) |nabla_j T| / T^2 over spatial j and k. The
 * norms take the signs of the divergence and of the sum of the components, so that in 1+1 they
 * are the paper's (eta/s) d_x u_x / T and (eta/s) d_x T / T^2. */
INLINE void observe_knudsen(Shape s, Point *p, Row *slots, int i) {
    double u_norm = 0, divergence = 0, T_norm = 0, T_sum = 0;
    UNROLL
    for (int j = 1; j <= active_axes(s); j++) {
        /* G^{jb} = nabla^j u^b - u^b nabla^j ln T. */
        double d_ln_T = dot(s, p->u, p->G[j]);
        UNROLL
        for (int k = 1; k <= 3; k++) {
            double d_u = p->G[j][k] + p->u[k] * d_ln_T;
            u_norm += d_u * d_u;
            divergence += j == k ? d_u : 0;
        }
        T_norm += d_ln_T * d_ln_T;
        T_sum += d_ln_T;
    }
    double length = p->medium.eta / (p->medium.eps + p->medium.P);
    slots[SLOT_KN_U][i] = (divergence < 0 ? -length : length) * sqrt(u_norm);
    slots[SLOT_KN_T][i] = (T_sum < 0 ? -length : length) * sqrt(T_norm);
}

INLINE void observe_point(Shape s, Points *points, Row *slots, int i) {
    Point p;
    Stress stress;
    point_close(s, points, i, &p, &stress);
    slots[SLOT_EPS][i] = p.medium.eps;
    slots[SLOT_P][i] = p.medium.P;
    slots[SLOT_T][i] = p.T;
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        slots[SLOT_V + j - 1][i] = p.u[j] / p.u[0];
    stress_observe(s, stress.T, slots, i);
    observe_coordinate_components(s, &p, slots, i);
    observe_knudsen(s, &p, slots, i);
    double inverse_w = 1 / (p.medium.eps + p.medium.P);
    slots[SLOT_A_RATIO][i] = stress.A * inverse_w;
    slots[SLOT_Q_RATIO][i] = sqrt(fabs(dot(s, stress.Q, stress.Q))) * inverse_w;
}

INLINE void observe_loop(Shape s, Points *points, Row *slots) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        observe_point(s, points, slots, i);
}

void KERNEL(bdnk_observe)(const Model *model, const Batch *batch, Row *slots) {
    Points points;
    points_prepare(model, batch, GROUP_C * model->conserved, &points);
    SPECIALISE(model, observe_loop, &points, slots);
}
