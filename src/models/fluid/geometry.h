/* The metric as the kernels use it. Closures work in the normal observer's orthonormal frame,
 *     e_0 = (d_t - shift d_1) / lapse,   e_i = d_i / h_i,
 * where they are those of flat space. This file holds all that passes between that frame and the
 * coordinates. Arrays over space are indexed like tensors, from 1, in the order of the axes. */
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
    return (Shape){space->axes, space->velocities, space->spacetime.kind->at != NULL};
}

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

/* A Metric per point, as three sets of five rows: the values and their derivatives in t and x. */
enum { METRIC_FUNCTIONS = 5, METRIC_ROWS = 3 * METRIC_FUNCTIONS };

INLINE void metric_functions_store(const MetricFunctions *f, const int *coordinate, Row *rows,
                                   int i) {
    rows[0][i] = f->lapse;
    rows[1][i] = f->shift;
    UNROLL
    for (int d = 0; d < 3; d++)
        rows[2 + d][i] = f->h[coordinate[d]];
}

static inline void metric_evaluate(const Space *space, const Batch *batch, Row *rows) {
    const Spacetime *spacetime = &space->spacetime;
    if (!spacetime_is_curved(spacetime))
        return;
    bool varies = spacetime->kind->depends_on_x;
    int distinct = varies ? batch->n : 1;
    for (int i = 0; i < distinct; i++) {
        Metric metric = spacetime->kind->at(spacetime, batch->t, varies ? batch->x[i] : 0);
        metric_functions_store(&metric.value, space->coordinate, rows, i);
        metric_functions_store(&metric.d_t, space->coordinate, rows + METRIC_FUNCTIONS, i);
        metric_functions_store(&metric.d_x, space->coordinate, rows + 2 * METRIC_FUNCTIONS, i);
    }
    for (int row = 0; row < METRIC_ROWS; row++) {
        double first = rows[row][0];
        for (int i = varies ? batch->n : 0; i < padded(batch->n); i++)
            rows[row][i] = first;
    }
}

typedef struct {
    double lapse, shift, h[4], inverse_lapse, inverse_h[4];
    double volume; /* h_1 h_2 h_3 */

    /* d_t (index 0) and d_1 (index 1) of ln lapse, the shift and ln h_i. */
    double d_lapse[2], d_shift[2], d_h[2][4];

    /* The connection: nabla_0 e_0 = acceleration e_1, nabla_i e_0 = expansion_i e_i, and for i > 1
     * nabla_i e_1 = spreading_i e_i. */
    double acceleration, expansion[4], spreading[4];
} Geometry;

INLINE void geometry_connect(Geometry *g) {
    g->acceleration = g->d_lapse[1] * g->inverse_h[1];
    UNROLL
    for (int j = 1; j <= 3; j++) {
        g->expansion[j] = (g->d_h[0][j] - g->shift * g->d_h[1][j]) * g->inverse_lapse;
        g->spreading[j] = j > 1 ? g->d_h[1][j] * g->inverse_h[1] : 0;
    }
    g->expansion[1] -= g->d_shift[1] * g->inverse_lapse;
}

INLINE void geometry_load(Shape s, Row *rows, int i, Geometry *g) {
    g->lapse = s.curved ? rows[0][i] : 1;
    g->shift = s.curved ? rows[1][i] : 0;
    UNROLL
    for (int j = 1; j <= 3; j++)
        g->h[j] = s.curved ? rows[1 + j][i] : 1;
    g->volume = g->h[1] * g->h[2] * g->h[3];
    double inverse = 1 / (g->lapse * g->volume);
    g->inverse_lapse = inverse * g->volume;
    g->inverse_h[1] = inverse * g->lapse * g->h[2] * g->h[3];
    g->inverse_h[2] = inverse * g->lapse * g->h[1] * g->h[3];
    g->inverse_h[3] = inverse * g->lapse * g->h[1] * g->h[2];
    UNROLL
    for (int m = 0; m < 2; m++) {
        Row *d = rows + (1 + m) * METRIC_FUNCTIONS;
        g->d_lapse[m] = s.curved ? d[0][i] * g->inverse_lapse : 0;
        g->d_shift[m] = s.curved ? d[1][i] : 0;
        UNROLL
        for (int j = 1; j <= 3; j++)
            g->d_h[m][j] = s.curved ? d[1 + j][i] * g->inverse_h[j] : 0;
    }
    geometry_connect(g);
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
    double inverse_volume = g->inverse_h[1] * g->inverse_h[2] * g->inverse_h[3];
    T0[0] = s.curved ? (q[0] + g->shift * q[1]) * inverse_volume * g->inverse_lapse : q[0];
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        T0[j] = q[j] * inverse_volume * g->inverse_h[j];
}

/* The flux sqrt(-g) (-T^d_t, T^d_i) of the conserved variables, from the frame's T^{ab}. */
INLINE void density_flux(Shape s, const Geometry *g, double T[4][4], int d, double *F) {
    double light = g->lapse * g->inverse_h[1 + d];
    double through[4];
    UNROLL
    for (int a = 0; a <= s.velocities; a++) {
        through[a] = light * T[1 + d][a];
        if (s.curved && d == 0)
            through[a] -= g->shift * T[0][a];
    }
    densitise(s, g, through, F);
}

/* The source of sqrt(-g) T^t_m is (1/2) sqrt(-g) T^{ab} d_m g_{ab}, for m = t and x. */
INLINE void density_source(const Geometry *g, double T[4][4], double *S) {
    UNROLL
    for (int m = 0; m < 2; m++) {
        double sum = T[0][1] * g->h[1] * g->d_shift[m] * g->inverse_lapse - T[0][0] * g->d_lapse[m];
        UNROLL
        for (int j = 1; j <= 3; j++)
            sum += T[j][j] * g->d_h[m][j];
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

/* The rate that bounds the change of the volume in one step. */
INLINE double expansion_rate(const Geometry *g) {
    return (1 / MOST_CHANGE_PER_STEP) *
           (fabs(g->d_h[0][1]) + fabs(g->d_h[0][2]) + fabs(g->d_h[0][3]));
}

/* Stores T^{ab} for output. On a curved metric the pressures along idle axes are of interest. */
INLINE void stress_observe(Shape s, double T[4][4], Row *slots, int i) {
    UNROLL
    for (int a = 0; a <= 3; a++) {
        UNROLL
        for (int b = a; b <= 3; b++)
            if (b <= s.velocities || (s.curved && a == b))
                slots[SLOT_STRESS + 4 * a + b][i] = T[a][b];
    }
}
