/* A star's own gravity, in polar-areal coordinates. With E, S and Sr the frame's T^{00}, T^{01} and
 * T^{11}, and X = h_1,
 *     m' = 4 pi r^2 E,    X^-2 = 1 - 2 m / r,    d_t ln X = -4 pi r lapse X S,
 *     g = (ln lapse)' = X^2 (m / r^2 + 4 pi r Sr),    lapse = 1 / X at the edge.
 * Every rank sums over the whole grid in one order, so that the bits do not depend on the ranks. */
#pragma once

#include "base/simd.h"
#include "base/units.h"
#include "spacetime/geometry.h"

INLINE double gravity_at(double r, double m, double Sr) {
    return r > 0 ? (m / r + 4 * PI * r * r * Sr) / (r - 2 * m) : 0;
}

/* The trapezoidal rule takes the potential from one point to the next. */
INLINE double next_potential(double potential, double dr, double g, double next_g) {
    return potential + 0.5 * dr * (g + next_g);
}

/* Its arrays span the whole grid, with a margin on both sides. */
typedef struct {
    Background *background;
    int cells, start, size; /* of the grid, and of the block */
    double spacing;
    bool weighted; /* the conserved energy is lapse X E, as on a fixed metric */

    double *r, *shell, *inner_shell; /* a cell's volume, and the part of it below its point */
    double *E, *g;                   /* what is summed, which the caller gathers from the ranks */
    double *m, *face_m, *potential;
    double central_potential, central_lapse;
} Gravity;

Gravity *gravity_create(Background *background, const Block *block, bool weighted);
void gravity_free(Gravity *gravity);

/* Given E on the whole grid, and S on the block, sets X and all that needs no lapse. */
typedef void GravityKernel(Gravity *gravity, const double *on_block);
GravityKernel KERNEL_COPIES(gravity_weigh);

/* After that, sets g on the block from its Sr. */
GravityKernel KERNEL_COPIES(gravity_pull);

/* Given g on the whole grid, sets the rest of the geometry. */
typedef void LapseKernel(Gravity *gravity);
LapseKernel KERNEL_COPIES(gravity_find_lapse);

enum { GRAVITY_MARGIN = 3 * LANES };
