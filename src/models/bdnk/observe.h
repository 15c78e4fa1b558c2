/* BDNK's fields at a point whose closure is known, in either formulation. */
#pragma once

#include "models/bdnk/point.h"
#include "models/fluid/observe/derived.h"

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

INLINE void observe_closed(Shape s, Point *p, Stress *stress, Row *slots, int i) {
    observe_velocity(s, p->u, slots, i);
    observe_flow(p->u, stress->T, slots, i);
    observe_gradients(p->G, slots, i);
    observe_coordinate_components(s, p, slots, i);
    observe_knudsen(s, p, slots, i);
    double inverse_w = 1 / (p->medium.eps + p->medium.P);
    slots[SLOT_A_RATIO][i] = stress->A * inverse_w;
    slots[SLOT_Q_RATIO][i] = sqrt(fabs(dot(s, stress->Q, stress->Q))) * inverse_w;
}
