/* Newton's method for p, from U = T_0^{0a}(p) + the viscous T^{0a}, with d_t p = (p - p*) / h in
 * the latter. Its Jacobian leaves out how the viscous coefficients change with p, and so has the
 * form of a Susceptibility, whose inverse is known.
 *
 * A point that has converged is left alone, so its result does not depend on its neighbours. */
#pragma once

#include "models/primitive/flow.h"

/* The largest step in 3 ln T, or a star's H / cs2, and in u / gamma; and one after which a point
 * has converged. */
#define NEWTON_CAP 0.5
#define NEWTON_TOLERANCE 1e-7

/* A few vectors of points. */
typedef struct {
    Batch batch; /* U, and the known terms q* of the relaxed variables */
    double h;
    ALIGNED Row iterate[MAX_DIFFERENTIATED]; /* of the relaxed variables */
    Media media;
    ALIGNED Row factor;
    ALIGNED Row step; /* the size of the last one */
} Newton;

/* A GPU's compiler must see that it is 1, to keep all this in registers. */
INLINE int newton_points(const Newton *newton) {
    return TILE == 1 ? 1 : newton->batch.n;
}

typedef struct {
    Medium medium;
    double u[4], w, factor;
    double h;                  /* in the normal observer's time */
    double y[4];               /* for p - p* */
    double residual[4];        /* U less the perfect fluid's part */
    double diffusion, d_alpha; /* with baryons: the j^0 that U implies; and alpha - alpha* */
} Iterate;

INLINE void iterate_load(Shape s, Newton *newton, int i, Iterate *t) {
    const Batch *batch = &newton->batch;
    Geometry g;
    double change[4], perfect[4][4];
    geometry_of(s, batch, i, &g);
    t->medium = medium_of(s.matter, &newton->media, i);
    t->w = t->medium.eps + t->medium.P;
    t->factor = newton->factor[i];
    t->h = newton->h * g.lapse;
    velocity_load(s, newton->iterate[0] + i, ROW, t->u);
    densities_load(s, batch, &g, i, t->residual);
    if (has_baryons(s))
        t->diffusion =
            number_load(s, batch, &g, i) - carried_by(s, &t->medium, t->u, 0, t->residual);
    perfect_stress(s, t->w, t->medium.P, t->u, perfect);
    UNROLL
    for (int a = 0; a <= s.velocities; a++) {
        change[a] = newton->iterate[a][i] - primitives_at(s, batch, i)[a * batch->stride];
        t->residual[a] -= perfect[0][a];
    }
    const int y = layout_for(s).densities - 1;
    t->d_alpha = natural_change(
        s, &t->medium, newton->iterate[y][i] - primitives_at(s, batch, i)[y * batch->stride],
        change);
    change_to_vector(s, t->u, change, t->y);
}

INLINE bool has_converged(const Newton *newton, int i) {
    return newton->step[i] <= NEWTON_TOLERANCE;
}

/* The baryons' equation. With z = dn - (n/w) deps, L = dP / w, b = adiabatic_alpha and k = kappa I
 * / h, u^0 z + k (b L + z / susceptibility) = j^0 - k (alpha - alpha*). So z / susceptibility =
 * known - slope L. It adds -(Pn / cs2) z u^0 u^a to T^{0a}, which keeps the Jacobian's form. */
typedef struct {
    double known, slope;
} Charge;

INLINE Charge eliminate_charge(Shape s, const Iterate *t, Susceptibility *J, double *excess) {
    const Medium *m = &t->medium;
    const double k = t->factor / t->h * m->kappa * diffusion_inertia(m, t->u);
    const double inverse = 1 / (t->u[0] * m->susceptibility + k);
    const Charge z = {inverse * (t->diffusion - k * t->d_alpha), inverse * k * adiabatic_alpha(m)};
    const double coupling = t->u[0] * m->T * adiabatic_alpha(m) * m->susceptibility;
    J->A += coupling * z.slope;
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        excess[a] += coupling * z.known * t->u[a];
    return z;
}

/* Turns the step in L into one in x, and adds that in y. */
INLINE void complete_step(Shape s, const Medium *m, Charge z, double *dp) {
    change_store(s, m, dp, z.known + (adiabatic_alpha(m) - z.slope) * dp[0], dp, 1);
}

/* In a cold, fast gas the round-off of U leaves more in P than the tolerance. */
INLINE double round_off(const Iterate *t) {
    return 1e-15 * square(square(t->u[0])) * t->w * (1 / t->medium.P);
}

/* Takes a step, given the viscous T^{0a} and its part of the Jacobian. */
INLINE void iterate_step(Shape s, Newton *newton, int i, const Iterate *t, const double *viscous,
                         Susceptibility M) {
    const Susceptibility ideal = ideal_susceptibility(t->w, t->medium.cs2, t->u);
    Susceptibility J = {ideal.A + M.A, ideal.B + M.B, ideal.Bn + M.Bn, M.C, ideal.D + M.D};
    double excess[4], y[4], dp[5];
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        excess[a] = t->residual[a] - viscous[a];
    const Charge z = has_baryons(s) ? eliminate_charge(s, t, &J, excess) : (Charge){0};
    susceptibility_solve(s, J, t->u, excess, y);
    vector_to_change(s, t->u, y, 1, dp);
    if (has_baryons(s))
        complete_step(s, &t->medium, z, dp);
    /* Not a loop: GCC leaves one that has a single turn and a branch, and then vectorises nothing.
     */
    double du = fabs(dp[1]);
    du = s.velocities > 1 ? greater(du, fabs(dp[2])) : du;
    du = s.velocities > 2 ? greater(du, fabs(dp[3])) : du;
    double size = greater(du * (1 / t->u[0]), (is_cold(s) ? 1 / t->medium.cs2 : 3) * fabs(dp[0]));
    size = has_baryons(s) ? greater(0.75 * fabs(dp[layout_for(s).vector]), size) : size;
    const double share = NEWTON_CAP / greater(NEWTON_CAP, size);
    const bool done = has_converged(newton, i);
    UNROLL
    for (int a = 0; a < layout_for(s).densities; a++) {
        const double p = newton->iterate[a][i];
        newton->iterate[a][i] = done ? p : p + share * dp[a];
    }
    newton->step[i] = done ? 0 : has_baryons(s) ? size - lesser(round_off(t), 0.01) : size;
}

/* A theory's part. `iterate` takes one step at every point. `finish`, which may be NULL, brings the
 * theory's own variables in line with the final p. */
typedef struct {
    void (*iterate)(const Model *model, Newton *newton);
    void (*finish)(const Model *model, Newton *newton);
} Theory;

/* Kernels.relax, for h > 0. */
typedef void NewtonKernel(const Model *model, const Batch *batch, const Relaxation *relaxation,
                          Theory theory);
NewtonKernel KERNEL_COPIES(newton_relax);
