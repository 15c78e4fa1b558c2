/* BDNK's constitutive relations and their inverse, for any fluid, in an orthonormal frame.
 *
 * Indices are upper and the signature is (-+++). Gradients enter through
 * G^{ab} = T nabla^a beta^b, with beta = u/T, so that T^{ab} = T_0^{ab} + H^{abcd} G_{cd} / T.
 * Components beyond s.velocities vanish, but for the diagonal of G on a curved metric. */
#pragma once

#include "models/fluid/kinematics.h"

typedef struct {
    double T[4][4];
    double A, Q[4]; /* the corrections to the energy density and the energy flux */
} Stress;

/* R v = v + 2 u (u.v). It takes nabla C / T to T nabla beta, and is its own inverse. */
INLINE void reflect(Shape s, const double *u, const double *v, double *Rv) {
    double twice = 2 * dot(s, u, v);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        Rv[a] = v[a] + twice * u[a];
}

/* T^{ab} = (eps + A) u^a u^b + (P + Pi) Delta^{ab} - 2 eta sigma^{ab} + u^a Q^b + Q^a u^b, with
 *     A = chi (cooling / cs2 + expansion),   Pi = stiffness A - zeta expansion,   Q = lambda W,
 *     2 sigma = G + G^T + u W + W u - 2 cooling u u - (2/3) expansion Delta.
 * This is H contracted with G, without forming its 256 components. */
INLINE void constitute(Shape s, const Medium *m, const double *u, double G[4][4], Stress *stress) {
    Kinematics k;
    decompose(s, u, G, &k);
    stress->A = m->chi_over_cs2 * (k.cooling + m->cs2 * k.expansion);
    double pressure =
        m->P + m->stiffness * stress->A + (m->eta * (2.0 / 3) - m->zeta) * k.expansion;
    double inertia = m->eps + stress->A + pressure + 2 * m->eta * k.cooling, p[4];
    UNROLL
    for (int a = 0; a <= s.velocities; a++) {
        stress->Q[a] = m->lambda * k.W[a];
        p[a] = 0.5 * inertia * u[a] + (m->lambda - m->eta) * k.W[a];
    }
    UNROLL
    for (int a = 0; a <= 3; a++) {
        UNROLL
        for (int b = a; b <= 3; b++) {
            double T = a == b ? minkowski(a, a) * pressure : 0;
            if (b <= s.velocities)
                T += u[a] * p[b] + p[a] * u[b];
            stress->T[a][b] = stress->T[b][a] = T - m->eta * (G[a][b] + G[b][a]);
        }
    }
}

/* M^{ab} = H^{a00b} / T. */
INLINE Susceptibility bdnk_susceptibility(const Medium *m, const double *u) {
    double gamma2 = u[0] * u[0], n2 = gamma2 - 1, chi = m->chi_over_cs2 * m->cs2;
    return (Susceptibility){.A = gamma2 * m->chi_over_cs2 + m->lambda * n2,
                            .B = u[0] * (chi + m->lambda),
                            .Bn = u[0] * (m->chi_over_cs2 * m->stiffness + m->lambda),
                            .C = m->stiffness * chi - m->zeta - m->eta * (1.0 / 3),
                            .D = m->lambda * gamma2 - m->eta * n2};
}

/* Finds the time derivatives G^{0b}, given as zero, for which T^{0b} takes the evolved values. */
INLINE void recover_time_derivatives(Shape s, const Medium *m, const double *u, const double *T0,
                                     double G[4][4]) {
    Stress without;
    constitute(s, m, u, G, &without);
    double excess[4];
    UNROLL
    for (int b = 0; b <= s.velocities; b++)
        excess[b] = without.T[0][b] - T0[b];
    susceptibility_solve(s, bdnk_susceptibility(m, u), u, excess, G[0]);
}

/* The stiffness of d_t C = X_t. A uniform disturbance relaxes at the rates z / gamma, where
 *     [tau_eps tau_Q (1 - c+^2 v^2) (1 - c-^2 v^2)] z^2
 *         - [(tau_eps + tau_Q) (1 - cs2 v^2) - V v^2] z + (1 - cs2 v^2) = 0:
 * the sound channel's dispersion relation, boosted. The sum of the roots bounds the larger. */
INLINE double relaxation_rate(const Medium *m, const double *u) {
    double gamma2 = u[0] * u[0], u2 = gamma2 - 1, chi = m->chi_over_cs2 * m->cs2;
    double viscosity = m->eta * (4.0 / 3) + m->zeta, k = gamma2 - m->cs2 * u2;
    double linear = (chi + m->lambda) * k - viscosity * u2;
    double quadratic =
        chi * m->lambda * k * k - viscosity * u2 * (chi * gamma2 + m->cs2 * m->lambda * u2);
    return (m->eps + m->P) * u[0] * linear / quadratic;
}
