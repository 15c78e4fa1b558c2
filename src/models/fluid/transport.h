/* The kernels `flux` and `bounds` of every fluid, and what its `face_flux` ends with. A theory
 * includes this file in one source, after its type Points, which has a member `batch`, and there
 * defines the functions declared here. */
#pragma once

#include "models/fluid/geometry.h"

/* How fast signals travel at a point. */
typedef struct {
    double u[4];
    double c;     /* the largest speed in the fluid's rest frame */
    double floor; /* a coordinate speed that it reaches along every axis of a 2D or 3D grid */
} Signal;

/* The passes over a batch that come before the two functions of one point. */
static void prepare_flux(const Model *model, const Batch *batch, Points *points);
static void prepare_bounds(const Model *model, const Batch *batch, Points *points);

/* Gives the signal and the rows 0 and 1 + s.along of T^{ab}, and stores any other fluxes. */
INLINE void point_stress(Shape s, Points *points, int i, Signal *signal, double T[4][4], Row *F);

/* Gives the signal, and returns BOUND_RATE. */
INLINE double point_rate(Shape s, Points *points, const Admitted *admitted, int i, Signal *signal);

/* `least` is a lower bound on c. */
INLINE double spectral_radius(Shape s, const Geometry *g, const Signal *signal, double least,
                              int d) {
    const double speed = signal_speed(s, g, signal->u, greater(least, signal->c), d);
    return s.axes == 1 ? speed : greater(signal->floor, speed);
}

INLINE void flux_point(Shape s, Points *points, double least, Row *F, double *speed, int i) {
    Geometry g;
    Signal signal;
    double T[4][4];
    geometry_of(s, &points->batch, i, &g);
    point_stress(s, points, i, &signal, T, F);
    density_flux(s, &g, T, &F[0][i]);
    speed[i] = spectral_radius(s, &g, &signal, least, s.along);
}

static void fluid_flux(const Model *model, const Batch *batch, int d, Row *F, double *speed) {
    const double least = model->fluid->least_speed;
    Points points;
    prepare_flux(model, batch, &points);
    FOR_POINTS_ALONG(d, model, batch->n, flux_point, &points, least, F, speed);
}

/* Stores the densities and their flux at a face, from the rows 0 and 1 + s.along of T^{ab}. Returns
 * the spectral radius. */
INLINE double face_store(Shape s, const Batch *faces, const Signal *signal, double least,
                         double T[4][4], double *q, Row *F, int i) {
    Geometry g;
    geometry_of(s, faces, i, &g);
    densities_store(s, &g, T[0], q + i, ROW);
    density_flux(s, &g, T, &F[0][i]);
    return spectral_radius(s, &g, signal, least, s.along);
}

typedef struct {
    Admitted admitted;
    double inverse_spacing[3], least_speed;
    double cut_speed; /* 1 if the regulator has a cut, whose waves are those of light; else 0 */
} Limits;

/* A wave equation's highest frequency adds the axes in quadrature. */
INLINE double wave_crossing(Shape s, const Geometry *g, const double *inverse_spacing) {
    double sum = 0;
    UNROLL
    for (int d = 0; d < s.axes; d++)
        sum += square(g->inverse_h[1 + d] * inverse_spacing[d]);
    return g->lapse * sqrt(sum) + fabs(g->shift) * inverse_spacing[0];
}

INLINE void bounds_point(Shape s, Points *points, const Limits *limits, Row *bounds, int i) {
    Geometry g;
    Signal signal;
    geometry_of(s, &points->batch, i, &g);
    const double rate = point_rate(s, points, &limits->admitted, i, &signal);
    double crossing = 0;
    UNROLL
    for (int d = 0; d < s.axes; d++)
        crossing +=
            spectral_radius(s, &g, &signal, limits->least_speed, d) * limits->inverse_spacing[d];
    crossing = greater(limits->cut_speed * wave_crossing(s, &g, limits->inverse_spacing), crossing);
    bounds[BOUND_CROSSING][i] = crossing;
    bounds[BOUND_RATE][i] =
        checked_rate(rate, is_well_posed(signal.c, spatial_square(s, signal.u)), crossing);
}

static void fluid_bounds(const Model *model, const Batch *batch, const double *inverse_spacing,
                         Row *bounds) {
    const Fluid *fluid = model->fluid;
    const Limits limits = {fluid->admitted,
                           {inverse_spacing[0], inverse_spacing[1], inverse_spacing[2]},
                           fluid->least_speed,
                           fluid->regulator.cuts_gradients};
    Points points;
    prepare_bounds(model, batch, &points);
    FOR_POINTS(model, batch->n, bounds_point, &points, &limits, bounds);
}
