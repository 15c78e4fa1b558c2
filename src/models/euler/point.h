/* The ideal fluid, T^{ab} = (eps + P) u^a u^b + P g^{ab}, at one point. Its variables are the
 * conserved densities, which in the orthonormal frame are E = T^{00} and M^j = T^{0j}. */
#pragma once

#include "models/euler/euler.h"
#include "models/fluid/kinematics.h"

typedef struct {
    Batch batch;
    ALIGNED Row E, M[4], M2;   /* M2 is |M|^2 */
    ALIGNED Row eps, w_gamma2; /* w_gamma2 is E + P */
    ALIGNED Row thermodynamics[IDEAL_COLUMNS];
} Points;

/* Recovers eps and P from the densities. */
typedef void RecoveryKernel(const Model *model, const Batch *batch, Points *points);
RecoveryKernel KERNEL_COPIES(euler_recover);

typedef struct {
    Geometry geometry;
    double v[4], u[4], T[4][4], cs;
} Point;

/* T^{jk} = M^j v^k + P delta^{jk}, which unlike the paper's form holds at rest. */
INLINE void point_load(Shape s, Points *points, int i, Point *p) {
    double P = points->thermodynamics[IDEAL_P][i], inverse = 1 / points->w_gamma2[i];
    geometry_of(s, &points->batch, i, &p->geometry);
    p->cs = sqrt(points->thermodynamics[IDEAL_CS2][i]);
    p->u[0] = sqrt(points->w_gamma2[i] / (points->eps[i] + P));
    p->T[0][0] = points->E[i];
    UNROLL
    for (int j = 1; j <= 3; j++) {
        p->T[0][j] = p->T[j][0] = j <= s.velocities ? points->M[j][i] : 0;
        p->v[j] = j <= s.velocities ? p->T[0][j] * inverse : 0;
        p->u[j] = p->u[0] * p->v[j];
        UNROLL
        for (int k = 1; k <= j; k++)
            p->T[j][k] = p->T[k][j] = p->T[0][j] * p->v[k] + (j == k ? P : 0);
    }
}

typedef void InitialKernel(const Model *model, const Batch *samples, Row *q);
typedef void ObserveKernel(const Model *model, const Batch *batch, const bool *wanted, Row *slots);
InitialKernel KERNEL_COPIES(euler_initial);
ObserveKernel KERNEL_COPIES(euler_observe);
