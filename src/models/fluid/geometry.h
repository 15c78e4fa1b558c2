/* All that passes between the orthonormal frame of spacetime/geometry.h and the coordinates. */
#pragma once

#include <math.h>

#include "models/fluid/fluid_model.h"

#define GEOMETRY_MEMBER(member, j, flat)                                                           \
    (s.curved ? rows[offset[offsetof(Geometry, member) / sizeof(double) + (size_t)(j)]] : (flat))

/* Of a batch's point i. What a kernel does not use is never loaded. */
INLINE void geometry_of(Shape s, const Batch *batch, int i, Geometry *g) {
    const double *rows = batch->geometry.rows + i;
    const ptrdiff_t *offset = batch->geometry.offset;
    g->lapse = GEOMETRY_MEMBER(lapse, 0, 1);
    g->inverse_lapse = GEOMETRY_MEMBER(inverse_lapse, 0, 1);
    g->shift = GEOMETRY_MEMBER(shift, 0, 0);
    g->volume = GEOMETRY_MEMBER(volume, 0, 1);
    g->inverse_volume = GEOMETRY_MEMBER(inverse_volume, 0, 1);
    g->acceleration = GEOMETRY_MEMBER(acceleration, 0, 0);
    g->potential = GEOMETRY_MEMBER(potential, 0, 0);
    g->weight = GEOMETRY_MEMBER(weight, 0, 1);
    g->inverse_weight = GEOMETRY_MEMBER(inverse_weight, 0, 1);
    UNROLL
    for (int j = 1; j <= 3; j++) {
        g->h[j] = GEOMETRY_MEMBER(h, j, 1);
        g->inverse_h[j] = GEOMETRY_MEMBER(inverse_h, j, 1);
        g->d_h[0][j] = GEOMETRY_MEMBER(d_h, j, 0);
        g->d_h[1][j] = GEOMETRY_MEMBER(d_h, 4 + j, 0);
        g->expansion[j] = GEOMETRY_MEMBER(expansion, j, 0);
        g->spreading[j] = j > 1 ? GEOMETRY_MEMBER(spreading, j, 0) : 0;
        g->curvature[j] = j > s.axes ? GEOMETRY_MEMBER(curvature, j, 0) : 0;
        g->centre[j] = j > s.axes ? GEOMETRY_MEMBER(centre, j, 0) : 0;
    }
    UNROLL
    for (int m = 0; m < 2; m++) {
        g->d_lapse[m] = GEOMETRY_MEMBER(d_lapse, m, 0);
        g->d_shift[m] = GEOMETRY_MEMBER(d_shift, m, 0);
    }
}

/* The conserved variables are sqrt(-g) (-T^t_t, T^t_i), so that a metric which does not depend on
 * a coordinate gives that component no source. This takes the frame's T^{0a} to them. A star's
 * must not hold a metric that follows from them, so they are E, or lapse X E if it is fixed, and S.
 */
INLINE void densitise(Shape s, const Geometry *g, const double *T0, double *q) {
    if (is_cold(s)) {
        q[0] = g->weight * T0[0];
        q[1] = T0[1];
        return;
    }
    q[0] = s.curved ? g->volume * (g->lapse * T0[0] - g->shift * g->h[1] * T0[1]) : T0[0];
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        q[j] = g->volume * g->h[j] * T0[j];
}

INLINE void undensitise(Shape s, const Geometry *g, const double *q, double *T0) {
    if (is_cold(s)) {
        T0[0] = g->inverse_weight * q[0];
        T0[1] = q[1];
        return;
    }
    T0[0] = s.curved ? (q[0] + g->shift * q[1]) * g->inverse_volume * g->inverse_lapse : q[0];
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        T0[j] = q[j] * g->inverse_volume * g->inverse_h[j];
}

/* The frame's T^{0a} at a batch's point i. A star's vacuum keeps its E, but is given a state. */
INLINE void densities_load(Shape s, const Batch *batch, const Geometry *g, int i, double *T0) {
    double q[4];
    vector_load(s, variable_at(batch, 0, i), batch->stride, q);
    undensitise(s, g, q, T0);
    if (is_cold(s))
        T0[0] = greater(batch->surface.dry, T0[0]);
}

INLINE void densities_store(Shape s, const Geometry *g, const double *T0, double *q,
                            ptrdiff_t stride) {
    double densities[4];
    densitise(s, g, T0, densities);
    vector_store(s, densities, q, stride);
}

/* The square of a vector's spatial part. */
INLINE double spatial_square(Shape s, const double *vector) {
    double sum = 0;
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        sum += square(vector[j]);
    return sum;
}

/* The flux sqrt(-g) (-T^d_t, T^d_i) of the conserved variables, from the frame's T^{ab}, in rows.
 */
INLINE void density_flux(Shape s, const Geometry *g, double T[4][4], double *F) {
    const int d = s.along;
    double light = g->lapse * g->inverse_h[1 + d];
    double through[4] = {0};
    UNROLL
    for (int a = 0; a <= s.velocities; a++) {
        through[a] = light * T[1 + d][a];
        if (s.curved && d == 0)
            through[a] -= g->shift * T[0][a];
    }
    densities_store(s, g, through, F, ROW);
}

/* The source of sqrt(-g) T^t_m is (1/2) sqrt(-g) T^{ab} d_m g_{ab}, for m = t and x. Around a
 * centre, with the radius left out of sqrt(-g), each angle adds (T^{jj} - T^{rr}) / r. */
INLINE void density_source(const Geometry *g, double T[4][4], double *S, ptrdiff_t stride) {
    UNROLL
    for (int m = 0; m < 2; m++) {
        double sum = T[0][1] * g->h[1] * g->d_shift[m] * g->inverse_lapse - T[0][0] * g->d_lapse[m];
        UNROLL
        for (int j = 1; j <= 3; j++)
            sum += T[j][j] * g->d_h[m][j] +
                   (m == 1 && j > 1 ? (T[j][j] - T[1][1]) * g->curvature[j] : 0);
        S[m * stride] = (m == 0 ? -1 : 1) * g->lapse * g->volume * sum;
    }
}

/* The two coordinate velocities, mean +- spread, of a family of waves along an axis. */
typedef struct {
    double mean, spread;
} Fan;

/* Along axis d, for the speed c in the rest frame of u:
 *     [u^0 u^d (1 - c^2) +- c sqrt(1 + (1 - c^2) u_perp^2)] / [1 + (1 - c^2) |u|^2],
 * which along the flow is (v +- c) / (1 +- v c). */
INLINE Fan signal_fan(Shape s, const Geometry *g, const double *u, double c, int d) {
    double u_d = u[1 + d], k = 1 - c * c, u2 = spatial_square(s, u);
    double light = g->lapse * g->inverse_h[1 + d];
    double scale = light / (1 + k * u2);
    double spread = s.velocities == 1 ? c : c * sqrt(1 + k * (u2 - u_d * u_d));
    return (Fan){scale * k * u[0] * u_d - (d == 0 ? g->shift : 0), scale * spread};
}

INLINE double signal_speed(Shape s, const Geometry *g, const double *u, double c, int d) {
    const Fan fan = signal_fan(s, g, u, c, d);
    return fabs(fan.mean) + fan.spread;
}

/* A bound on how fast the normal observer's clock and a shift move the fluid's against t. */
INLINE double clock_rate(const Geometry *g) {
    return g->lapse + fabs(g->shift) * g->h[1];
}
