/* The baryon current at one point, in the orthonormal frame. With alpha = mu / T and cn = c+,
 *     J^a = n u^a + (n/w) (A u^a + Q^a) + j^a,    j^a = kappa (u^a D alpha / cn^2 - grad^a alpha).
 * A u^a + Q^a is -u_b times the viscous T^{ab}. The stress holds no derivative of alpha, and is
 * that of a fluid without baryons, with dP / w in place of d ln T. */
#pragma once

#include "models/fluid/kinematics.h"

/* (dP / w) / dx */
INLINE double pressure_scale(const Medium *m) {
    return 4 * m->P * (1 / (m->eps + m->P));
}

INLINE double slowness(const Medium *m) {
    return 1 / square(m->c_plus) - 1;
}

/* j^0 has the term kappa I e_0 alpha. This is I. */
INLINE double diffusion_inertia(const Medium *m, const double *u) {
    return 1 + square(u[0]) * slowness(m);
}

/* J^a - j^a, from the row a of the viscous T^{ab} / w. */
INLINE double carried_current(Shape s, const Medium *m, const double *u, int a,
                              const double *viscous) {
    return m->n * (u[a] - dot(s, u, viscous));
}

/* The same, from the row a of the whole T^{ab}. */
INLINE double carried_by(Shape s, const Medium *m, const double *u, int a, const double *T) {
    return m->n * (m->P * u[a] - dot(s, u, T)) * (1 / (m->eps + m->P));
}

/* Given j^0 and the spatial e_i alpha, finds j^i. Sets e_0 alpha to the part K of it, for which j^0
 * would vanish. The rest enters only times kappa, so that kappa may vanish. */
INLINE void close_diffusion(Shape s, const Medium *m, double kappa, const double *u,
                            double *d_alpha, double *j) {
    const double k = slowness(m), inverse_I = 1 / diffusion_inertia(m, u);
    double along = 0;
    UNROLL
    for (int i = 1; i <= s.axes; i++)
        along += u[i] * d_alpha[i];
    d_alpha[0] = -k * u[0] * along * inverse_I;
    const double kappa_D_alpha = (kappa * along + u[0] * j[0]) * inverse_I;
    UNROLL
    for (int i = 1; i <= s.velocities; i++)
        j[i] = k * u[i] * kappa_D_alpha - (i <= s.axes ? kappa * d_alpha[i] : 0);
}

/* For a change of dP / w that keeps s / n, alpha changes by this times as much. */
INLINE double adiabatic_alpha(const Medium *m) {
    return m->Pn / (m->T * m->cs2);
}

/* dy, for changes of x and alpha. */
INLINE double change_of_y(const Medium *m, double dx, double d_alpha) {
    return (d_alpha - m->alpha_x * dx) * (1 / m->alpha_y);
}

/* The variable is sqrt(-g) J^t. This is the frame's J^0 at a batch's point i. */
INLINE double number_load(Shape s, const Batch *batch, const Geometry *g, int i) {
    return *variable_at(batch, layout_for(s).vector, i) * g->inverse_volume;
}

/* Its flux along s.along, from the frame's J^0 and that axis' component. */
INLINE double number_flux(Shape s, const Geometry *g, double J0, double J) {
    const double through = g->lapse * g->inverse_h[1 + s.along] * J;
    return g->volume * (s.curved && s.along == 0 ? through - g->shift * J0 : through);
}
