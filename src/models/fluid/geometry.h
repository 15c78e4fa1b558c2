/* All that passes between the orthonormal frame of spacetime/geometry.h and the coordinates. */
#pragma once

#include <math.h>

#include "models/fluid/fluid_model.h"

/* What a kernel is compiled for. Passed as a constant, it removes the loops over components, the
 * components that vanish, and in flat space the whole of this file. */
typedef struct {
    int axes, velocities;
    bool curved;
} Shape;

INLINE Shape shape_of(const Space *space) {
    return (Shape){space->axes, space->velocities, spacetime_is_curved(&space->spacetime)};
}

/* For work on single points, whose absent components are zero and whose Geometry is whole. */
#define ANY_SHAPE ((Shape){3, 3, true})

/* How many spatial axes have gradients. A curved metric's connection gives one to every axis. */
INLINE int active_axes(Shape s) {
    return s.curved ? 3 : s.axes;
}

#define SPECIALISE_SPACE(s, curved, loop, ...)                                                     \
    ((s).velocities == 1   ? loop((Shape){1, 1, curved}, __VA_ARGS__)                              \
     : (s).velocities == 2 ? loop((Shape){2, 2, curved}, __VA_ARGS__)                              \
     : (s).axes == 1       ? loop((Shape){1, 3, curved}, __VA_ARGS__)                              \
     : (s).axes == 2       ? loop((Shape){2, 3, curved}, __VA_ARGS__)                              \
                           : loop((Shape){3, 3, curved}, __VA_ARGS__))

/* Calls loop(shape, ...) with the model's shape as a compile-time constant. */
#define SPECIALISE(model, loop, ...)                                                               \
    (shape_of(&(model)->space).curved                                                              \
         ? SPECIALISE_SPACE((model)->space, true, loop, __VA_ARGS__)                               \
         : SPECIALISE_SPACE((model)->space, false, loop, __VA_ARGS__))

/* Within a specialised loop, calls loop(s, d, ...) with the direction as a constant too. */
#define SPECIALISE_DIRECTION(s, d, loop, ...)                                                      \
    ((s).axes == 1 || (d) == 0   ? loop(s, 0, __VA_ARGS__)                                         \
     : (s).axes == 2 || (d) == 1 ? loop(s, 1, __VA_ARGS__)                                         \
                                 : loop(s, 2, __VA_ARGS__))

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
 * a coordinate gives that component no source. This takes the frame's T^{0a} to them. */
INLINE void densitise(Shape s, const Geometry *g, const double *T0, double *q) {
    q[0] = s.curved ? g->volume * (g->lapse * T0[0] - g->shift * g->h[1] * T0[1]) : T0[0];
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        q[j] = g->volume * g->h[j] * T0[j];
}

INLINE void undensitise(Shape s, const Geometry *g, const double *q, double *T0) {
    T0[0] = s.curved ? (q[0] + g->shift * q[1]) * g->inverse_volume * g->inverse_lapse : q[0];
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        T0[j] = q[j] * g->inverse_volume * g->inverse_h[j];
}

/* The flux sqrt(-g) (-T^d_t, T^d_i) of the conserved variables, from the frame's T^{ab}. */
INLINE void density_flux(Shape s, const Geometry *g, double T[4][4], int d, double *F) {
    double light = g->lapse * g->inverse_h[1 + d];
    double through[4] = {0};
    UNROLL
    for (int a = 0; a <= s.velocities; a++) {
        through[a] = light * T[1 + d][a];
        if (s.curved && d == 0)
            through[a] -= g->shift * T[0][a];
    }
    densitise(s, g, through, F);
}

/* The source of sqrt(-g) T^t_m is (1/2) sqrt(-g) T^{ab} d_m g_{ab}, for m = t and x. Around a
 * centre, with the radius left out of sqrt(-g), each angle adds (T^{jj} - T^{rr}) / r. */
INLINE void density_source(const Geometry *g, double T[4][4], double *S) {
    UNROLL
    for (int m = 0; m < 2; m++) {
        double sum = T[0][1] * g->h[1] * g->d_shift[m] * g->inverse_lapse - T[0][0] * g->d_lapse[m];
        UNROLL
        for (int j = 1; j <= 3; j++)
            sum += T[j][j] * g->d_h[m][j] +
                   (m == 1 && j > 1 ? (T[j][j] - T[1][1]) * g->curvature[j] : 0);
        S[m] = (m == 0 ? -1 : 1) * g->lapse * g->volume * sum;
    }
}

/* The largest coordinate speed along axis d of a signal with speed c in the rest frame of u:
 *     [u^0 u^d (1 - c^2) +- c sqrt(1 + (1 - c^2) u_perp^2)] / [1 + (1 - c^2) |u|^2],
 * which along the flow is (v +- c) / (1 +- v c). */
INLINE double signal_speed(Shape s, const Geometry *g, const double *u, double c, int d) {
    double u_d = u[1 + d], k = 1 - c * c, u2 = 0;
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        u2 += u[j] * u[j];
    double light = g->lapse * g->inverse_h[1 + d];
    double scale = light / (1 + k * u2);
    double spread = s.velocities == 1 ? c : c * sqrt(1 + k * (u2 - u_d * u_d));
    return fabs(scale * k * u[0] * u_d - (d == 0 ? g->shift : 0)) + scale * spread;
}

/* How far a vector's densities lie within the light cone: E - |M|. */
INLINE double cone_margin(Shape s, const Batch *batch, int i) {
    Geometry g;
    double q[4], T0[4], M2 = 0;
    geometry_of(s, batch, i, &g);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        q[a] = batch->q[a * batch->stride + i];
    undensitise(s, &g, q, T0);
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        M2 += square(T0[j]);
    return T0[0] - sqrt(M2);
}

/* A bound on how fast the normal observer's clock and a shift move the fluid's against t. */
INLINE double clock_rate(const Geometry *g) {
    return g->lapse + fabs(g->shift) * g->h[1];
}
