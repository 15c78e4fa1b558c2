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
    double eps, w, speed;
} Vacuum;

INLINE Vacuum vacuum_of(const Fluid *fluid) {
    const double u = fluid->regulator.fastest;
    return (Vacuum){fluid->vacuum.eps, fluid->vacuum.eps + fluid->vacuum.P, u / sqrt(1 + u * u)};
}

/* Changes the frame's T^{0a} as little as will do. Too much momentum is taken away, which adds no
 * energy. Too little energy is raised to that of the vacuum with the same momentum. */
INLINE void repair_densities(Shape s, Vacuum vacuum, double *T0) {
    const double E = greater(vacuum.eps, T0[0]), M = sqrt(spatial_square(s, T0));
    const double kept = lesser(vacuum.speed * E, M);
    const double share = kept < M ? kept / M : 1;
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        T0[j] *= share;
    const double w_gamma2 = 0.5 * (vacuum.w + sqrt(square(vacuum.w) + 4 * square(kept)));
    T0[0] = greater(w_gamma2 - (vacuum.w - vacuum.eps), T0[0]);
}

/* Repairs the densities q, if `allowed`, and leaves the frame's in T0. Returns the energy added. */
INLINE double repair_point(Shape s, Vacuum vacuum, const Geometry *g, bool allowed, double *q,
                           ptrdiff_t stride, double *T0) {
    double densities[4], before[4], change[4];
    vector_load(s, q, stride, densities);
    undensitise(s, g, densities, before);
    vector_store(s, before, T0, 1);
    repair_densities(s, vacuum, T0);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        before[a] = allowed ? T0[a] - before[a] : 0;
    densitise(s, g, before, change);
    double repaired[4];
    densitise(s, g, T0, repaired);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        q[a * stride] = change[a] != 0 ? repaired[a] : densities[a];
    return change[0];
}
