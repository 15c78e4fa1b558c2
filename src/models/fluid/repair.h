/* The perfect fluid that has given densities, and the regulator's repair of those that none has. */
#pragma once

#include "models/fluid/geometry.h"

/* The paper's recovery, for P = P0 + cs2 eps. From v = M / (E + P) and eps = E - M v,
 *     v = 2 v0 / (1 + sqrt(1 - 4 cs2 v0^2)),   v0 = M / (P0 + (1 + cs2) E).
 * This gives E + P, which is w gamma^2. */
INLINE double ideal_inertia(double E, double M2, double P0, double cs2) {
    double b = P0 + (1 + cs2) * E;
    return 0.5 * (b + sqrt(greater(0, b * b - 4 * cs2 * M2)));
}

/* The coldest and the fastest fluid that the regulator leaves. */
typedef struct {
    double eps, w, u2;
} Vacuum;

INLINE Vacuum vacuum_of(const Fluid *fluid) {
    return (Vacuum){fluid->vacuum.eps, fluid->vacuum.eps + fluid->vacuum.P,
                    square(fluid->regulator.fastest)};
}

/* |M| / E at the largest four-velocity, for a given P / w. */
INLINE double most_momentum(Vacuum vacuum, double P_by_w) {
    return sqrt(vacuum.u2 * (1 + vacuum.u2)) / (1 + vacuum.u2 - P_by_w);
}

/* Changes the frame's T^{0a} as little as will do. Momentum beyond the share `most` of the energy
 * is taken away, which adds no energy. Too little energy is raised to that of the vacuum with the
 * same momentum. Returns the momentum that is cut. */
INLINE double repair_densities(Shape s, Vacuum vacuum, double most, double *T0) {
    const double E = greater(vacuum.eps, T0[0]), M = sqrt(spatial_square(s, T0));
    const double kept = lesser(most * E, M);
    const double share = kept < M ? kept / M : 1;
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        T0[j] *= share;
    const double w_gamma2 = 0.5 * (vacuum.w + sqrt(square(vacuum.w) + 4 * square(kept)));
    T0[0] = greater(w_gamma2 - (vacuum.w - vacuum.eps), T0[0]);
    return M - kept;
}

/* Repairs the densities q, if `allowed`, and leaves the frame's in T0. Adds to the departures,
 * which lie ROW apart. */
INLINE void repair_point(Shape s, Vacuum vacuum, double P_by_w, const Geometry *g, bool allowed,
                         double *q, ptrdiff_t stride, double *T0, double *departures) {
    double densities[4], before[4] = {0}, change[4] = {0};
    vector_load(s, q, stride, densities);
    undensitise(s, g, densities, before);
    vector_store(s, before, T0, 1);
    const double most = most_momentum(vacuum, P_by_w),
                 removed = repair_densities(s, vacuum, most, T0);
    const double cut = allowed ? removed : 0, volume = g->volume * g->lapse;
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        before[a] = allowed ? T0[a] - before[a] : 0;
    densitise(s, g, before, change);
    double repaired[4] = {0};
    densitise(s, g, T0, repaired);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        q[a * stride] = change[a] != 0 ? repaired[a] : densities[a];
    departures[ADDED * ROW] += change[0];
    departures[CUT_MOMENTUM * ROW] += volume * cut;
    departures[SLOWED * ROW] +=
        volume * lesser(T0[0], cut / (1 - most)); /* E - |M| ~ E / gamma^2 */
}
