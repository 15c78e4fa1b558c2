/* The paper's six-variable system: a conformal fluid in flat 1+1 dimensions.
 *     d_t (Ttt, Ttx, C_t, C_x, X_xt, X_xx) + d_x (Ttx, Txx, 0, 0, F_t, F_x)
 *         = (0, 0, X_tt, X_tx, -kappa X_xt, -kappa X_xx),   F_a = -X_ta - kappa C_a. */
#pragma once

#include <math.h>

#include "models/bdnk/bdnk.h"

enum { TTT, TTX, C_T, C_X, X_XT, X_XX, CONFORMAL_VARIABLES };

/* With g = -C_t = T gamma and c = C_x = T gamma v, so that T^2 = g^2 - c^2. */
typedef struct {
    double Ttt, Ttx, g, c, X_xt, X_xx;
} State;

/* eps = alpha T^4 and eta = k T^3; k1 = a1 k and k2 = a2 k. */
typedef struct {
    double alpha, k, k1, k2, c_plus, kappa;
} Conformal;

typedef struct {
    double Txx, X_tt, X_tx;
} Closure;

INLINE Conformal conformal_of(const Model *model, const Batch *batch) {
    const Medium *unit = &model->fluid->unit;
    return (Conformal){.alpha = unit->eps,
                       .k = unit->eta,
                       .k1 = model->fluid->frame.a1 * unit->eta,
                       .k2 = unit->lambda,
                       .c_plus = greater(model->fluid->least_speed, unit->c_plus),
                       .kappa = constraint_damping(model, batch)};
}

INLINE State state_at(const double *q, ptrdiff_t stride, int i) {
    return (State){.Ttt = q[TTT * stride + i],
                   .Ttx = q[TTX * stride + i],
                   .g = -q[C_T * stride + i],
                   .c = q[C_X * stride + i],
                   .X_xt = q[X_XT * stride + i],
                   .X_xx = q[X_XX * stride + i]};
}

/* In terms of p_a = T^2 d_a ln T and r_a = T^2 d_a rapidity, the rest frame's stress is
 *     E = alpha T^4 + k1 [3 (g p_t + c p_x) + c r_t + g r_x],
 *     Q = k2 [g r_t + c r_x + c p_t + g p_x],
 *     P = E/3 - (4/3) k (c r_t + g r_x),
 * and its boost gives two equations that are linear in p_t and r_t:
 *     g Ttt - c Ttx = g E + c Q,    g Ttx - c Ttt = c P + g Q.
 * That takes one division and no square root. */
INLINE Closure conformal_closure(Conformal f, State s) {
    double g = s.g, c = s.c, gg = g * g, cc = c * c, gc = g * c, T2 = gg - cc;

    /* The stress without its time derivatives, by g r_x + c p_x = T^2 X_xx and
     * c r_x + g p_x = -T^2 X_xt; and what it leaves of the two equations. */
    double shear = (4.0 / 3) * f.k, g_r = gg * s.X_xx + gc * s.X_xt;
    double E = T2 * (f.alpha * T2 + 3 * f.k1 * s.X_xx) - 2 * f.k1 * g_r;
    double Q = -f.k2 * (T2 * s.X_xt);
    double P = E * (1.0 / 3) - shear * g_r;
    double b1 = g * (s.Ttt - E) - c * (s.Ttx + Q);
    double b2 = g * (s.Ttx - Q) - c * (s.Ttt + P);

    /* Their matrix, in units of k2. */
    double m11 = (3 * f.k1 / f.k2) * gg + cc, m12 = (f.k1 / f.k2 + 1) * gc;
    double m22 = ((f.k1 / 3 - shear) / f.k2) * cc + gg;
    double inverse = (1 / f.k2) / ((m11 * m22 - m12 * m12) * T2);
    double d_ln_T = (m22 * b1 - m12 * b2) * inverse, d_rapidity = (m11 * b2 - m12 * b1) * inverse;

    /* Txx = Ttt - E + P, now with the time derivatives. */
    double g_p = g * d_ln_T, c_r = c * d_rapidity;
    double dynamic = 2 * f.k1 * g_p + (f.k1 * (2.0 / 3) + shear) * c_r;
    return (Closure){.Txx = s.Ttt - E + P - T2 * dynamic,
                     .X_tt = -(g_p + c_r),
                     .X_tx = c * d_ln_T + g * d_rapidity};
}

/* (|v| + c+) / (1 + |v| c+), in and out of equilibrium. */
INLINE double conformal_speed(Conformal f, State s) {
    return (fabs(s.c) + f.c_plus * s.g) / (s.g + f.c_plus * fabs(s.c));
}

INLINE void conformal_flux_point(Conformal f, State s, Row *F, double *speed, int i) {
    Closure closure = conformal_closure(f, s);
    F[TTT][i] = s.Ttx;
    F[TTX][i] = closure.Txx;
    F[X_XT][i] = f.kappa * s.g - closure.X_tt;
    F[X_XX][i] = -f.kappa * s.c - closure.X_tx;
    speed[i] = conformal_speed(f, s);
}

INLINE void conformal_flux(Conformal f, Batch b, Row *F, double *speed) {
#pragma omp simd
    for (int i = 0; i < padded(b.n); i++)
        conformal_flux_point(f, state_at(b.q, b.stride, i), F, speed, i);
}

INLINE void conformal_source_point(Conformal f, State s, Row *S, int i) {
    Closure closure = conformal_closure(f, s);
    S[C_T][i] = closure.X_tt;
    S[C_X][i] = closure.X_tx;
    S[X_XT][i] = -f.kappa * s.X_xt;
    S[X_XX][i] = -f.kappa * s.X_xx;
}

INLINE void conformal_source(Conformal f, Batch b, Row *S) {
#pragma omp simd
    for (int i = 0; i < padded(b.n); i++)
        conformal_source_point(f, state_at(b.q, b.stride, i), S, i);
}
