/* The viscous stress of Israel-Stewart theory at one point. All of it is in units of w. */
#pragma once

#include "models/israel_stewart/israel_stewart.h"
#include "models/primitive/flow.h"

typedef struct {
    double pi[4][4], Pi;
} Viscous;

/* b and b_Pi. */
typedef struct {
    double shear, bulk;
} Times;

INLINE Times times_of(const Fluid *fluid) {
    return (Times){fluid->shear_relaxation, fluid->bulk_relaxation};
}

/* The time components, from pi^{ab} u_b = 0. */
INLINE void make_transverse(Shape s, const double *u, Viscous *v) {
    const double inverse_gamma = 1 / u[0];
    UNROLL
    for (int a = 3; a >= 0; a--) {
        double sum = 0;
        UNROLL
        for (int k = 1; k <= s.velocities; k++)
            sum += a <= s.velocities ? v->pi[a][k] * u[k] : 0;
        v->pi[a][0] = v->pi[0][a] = sum * inverse_gamma;
    }
}

/* From the relaxed variables, which lie `stride` apart. */
INLINE void viscous_load(Shape s, const double *relaxed, ptrdiff_t stride, const double *u,
                         Viscous *v) {
    UNROLL
    for (int j = 1; j <= 3; j++) {
        UNROLL
        for (int k = 1; k <= 3; k++)
            v->pi[j][k] = has_shear(s, j, k) ? relaxed[shear_row(s, j, k) * stride] : 0;
    }
    v->Pi = relaxed[bulk_row(s) * stride];
    make_transverse(s, u, v);
}

INLINE void viscous_store(Shape s, const Viscous *v, double *relaxed, ptrdiff_t stride) {
    UNROLL
    for (int j = 1; j <= 3; j++) {
        UNROLL
        for (int k = j; k <= 3; k++)
            if (has_shear(s, j, k))
                relaxed[shear_row(s, j, k) * stride] = v->pi[j][k];
    }
    relaxed[bulk_row(s) * stride] = v->Pi;
}

/* The whole T^{ab}. */
INLINE void total_stress(Shape s, double w, double P, const double *u, const Viscous *v,
                         double T[4][4]) {
    perfect_stress(s, w * (1 + v->Pi), P + w * v->Pi, u, T);
    UNROLL
    for (int a = 0; a <= 3; a++) {
        UNROLL
        for (int b = 0; b <= 3; b++)
            T[a][b] += w * v->pi[a][b];
    }
}

/* What the gradients G add to D (pi^{jk} / w) and D (Pi / w); it is linear in G:
 *     u^j pi^{kb} a_b + u^k pi^{jb} a_b - [(4/3) theta + D ln w] pi^{jk} - 2 sigma^{jk} / b,
 *     -[(2/3) theta + D ln w] Pi - theta zeta / (w tau_Pi),
 * where a is the acceleration, and D ln w = (1 + 1/cs2) D ln T. */
INLINE void drive(Shape s, Times times, const Medium *m, const double *u, double G[4][4],
                  const Viscous *v, Viscous *rate) {
    Kinematics k;
    decompose(s, u, G, &k);
    double a[4], pi_a[4];
    UNROLL
    for (int b = 0; b <= s.velocities; b++)
        a[b] = dot(s, u, (double[]){G[0][b], G[1][b], G[2][b], G[3][b]}) + k.cooling * u[b];
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        pi_a[j] = dot(s, v->pi[j], a);
    const double growth = (1 + 1 / m->cs2) * k.cooling, trace = (2.0 / 3) * k.expansion;
    UNROLL
    for (int j = 1; j <= 3; j++) {
        UNROLL
        for (int l = j; l <= 3; l++) {
            double two_sigma = G[j][l] + G[l][j] - (j == l ? trace : 0), turning = 0;
            if (l <= s.velocities) {
                two_sigma += u[j] * k.W[l] + k.W[j] * u[l] - (2 * k.cooling + trace) * u[j] * u[l];
                turning = u[j] * pi_a[l] + u[l] * pi_a[j];
            }
            rate->pi[j][l] = rate->pi[l][j] =
                turning - (2 * trace + growth) * v->pi[j][l] - two_sigma * (1 / times.shear);
        }
    }
    rate->Pi = -(trace + growth) * v->Pi - bulk_stiffness(times.shear, times.bulk, m) * k.expansion;
}

/* tau_pi and tau_Pi, with the regulator's factor. */
INLINE Times relaxation_times(Times times, const Medium *m, double factor) {
    const double tiny = 1e-100, per_w = factor / (m->eps + m->P);
    return (Times){times.shear * m->eta * per_w,
                   m->zeta * per_w / (bulk_stiffness(times.shear, times.bulk, m) + tiny)};
}
