/* Newton's method for p, from U = T_0^{0a}(p) + the viscous T^{0a}, with d_t p = (p - p*) / h in
 * the latter. Its Jacobian leaves out how the viscous coefficients change with p, and so has the
 * form of a Susceptibility, whose inverse is known.
 *
 * A point that has converged is left alone, so its result does not depend on its neighbours. */
#pragma once

#include "models/primitive/flow.h"

/* The largest step in 3 ln T and in u / gamma; and one after which a point has converged. */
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
    double h;           /* in the normal observer's time */
    double y[4];        /* for p - p* */
    double residual[4]; /* U less the perfect fluid's part */
} Iterate;

INLINE void iterate_load(Shape s, Newton *newton, int i, Iterate *t) {
    const Batch *batch = &newton->batch;
    Geometry g;
    double change[4], perfect[4][4];
    geometry_of(s, batch, i, &g);
    t->medium = medium_at(&newton->media, i);
    t->w = t->medium.eps + t->medium.P;
    t->factor = newton->factor[i];
    t->h = newton->h * g.lapse;
    velocity_load(s, newton->iterate[0] + i, ROW, t->u);
    densities_load(s, batch, &g, i, t->residual);
    perfect_stress(s, t->w, t->medium.P, t->u, perfect);
    UNROLL
    for (int a = 0; a <= s.velocities; a++) {
        change[a] = newton->iterate[a][i] - primitives_at(s, batch, i)[a * batch->stride];
        t->residual[a] -= perfect[0][a];
    }
    change_to_vector(s, t->u, change, t->y);
}

INLINE bool has_converged(const Newton *newton, int i) {
    return newton->step[i] <= NEWTON_TOLERANCE;
}

/* Takes a step, given the viscous T^{0a} and its part of the Jacobian. */
INLINE void iterate_step(Shape s, Newton *newton, int i, const Iterate *t, const double *viscous,
                         Susceptibility M) {
    const Susceptibility ideal = ideal_susceptibility(t->w, t->medium.cs2, t->u);
    const Susceptibility J = {ideal.A + M.A, ideal.B + M.B, M.C, ideal.D + M.D};
    double excess[4], y[4], dp[4];
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        excess[a] = t->residual[a] - viscous[a];
    susceptibility_solve(s, J, t->u, excess, y);
    vector_to_change(s, t->u, y, 1, dp);
    /* Not a loop: GCC leaves one that has a single turn and a branch, and then vectorises nothing.
     */
    double du = fabs(dp[1]);
    du = s.velocities > 1 ? greater(du, fabs(dp[2])) : du;
    du = s.velocities > 2 ? greater(du, fabs(dp[3])) : du;
    const double size = greater(du * (1 / t->u[0]), 3 * fabs(dp[0]));
    const double share = NEWTON_CAP / greater(NEWTON_CAP, size);
    const bool done = has_converged(newton, i);
    UNROLL
    for (int a = 0; a <= s.velocities; a++) {
        const double p = newton->iterate[a][i];
        newton->iterate[a][i] = done ? p : p + share * dp[a];
    }
    newton->step[i] = done ? 0 : size;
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
