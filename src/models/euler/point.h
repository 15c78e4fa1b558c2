/* The ideal fluid, T^{ab} = (eps + P) u^a u^b + P g^{ab}, at one point. Its variables are the
 * conserved densities, which in the orthonormal frame are E = T^{00} and M^j = T^{0j}. */
#pragma once

#include "models/euler/euler.h"
#include "models/fluid/kinematics.h"

typedef struct {
    Batch batch;
    ALIGNED Row T0[4], M2; /* M2 is |M|^2 */
    ALIGNED Row w_gamma2;  /* E + P */
    Media media;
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
    const Medium m = medium_at(&points->media, i);
    const double P = m.P, inverse = 1 / points->w_gamma2[i];
    geometry_of(s, &points->batch, i, &p->geometry);
    p->cs = sqrt(m.cs2);
    p->u[0] = sqrt(points->w_gamma2[i] / (m.eps + P));
    p->T[0][0] = points->T0[0][i];
    UNROLL
    for (int j = 1; j <= 3; j++) {
        p->T[0][j] = p->T[j][0] = j <= s.velocities ? points->T0[j][i] : 0;
        p->v[j] = j <= s.velocities ? p->T[0][j] * inverse : 0;
        p->u[j] = p->u[0] * p->v[j];
        UNROLL
        for (int k = 1; k <= j; k++)
            p->T[j][k] = p->T[k][j] = p->T[0][j] * p->v[k] + (j == k ? P : 0);
    }
}

RowsKernel KERNEL_COPIES(euler_initial);
ObserveKernel KERNEL_COPIES(euler_observe);
