/* Numerical fluxes along a line of points. */
#pragma once

#include "models/model.h"
#include "scheme/scheme.h"

/* Each face's share of the first-order flux, which is set only if there is any. */
typedef struct {
    ALIGNED Row share;
    bool any;
} Blends;

/* Points whose neighbours along axis d lie `step` apart in memory: one row of the grid, or LANES
 * columns side by side. The batch's points must have a halo's worth of neighbours on each side. */
typedef struct {
    Batch batch;
    const double *face_geometry; /* like batch.geometry.rows, at each point's upper face */
    int d, step;
    Blends *blends; /* gets those of the faces */
} Line;

/* Sets H[v * ROW + i] to twice the flux of variable v through the upper face of point i. */
typedef void FaceFluxes(const Model *model, const Scheme *scheme, const Line *line, double *H);
FaceFluxes KERNEL_COPIES(face_fluxes);

/* With LIMIT_BALANCED two more rows follow those of the variables. They have twice the force on the
 * momentum below each face, and twice that on the one above, times the spacing. */
enum { FORCE_BELOW, FORCE_ABOVE, FORCES };

INLINE int flux_rows(const Model *model) {
    return model->transported + (is_balanced(model) ? FORCES : 0);
}

/* Its reconstruction, of so many rows that start a point before the line. Begins FORCE_BELOW. */
typedef void Balance(const Model *model, const Scheme *scheme, const Line *line, int count,
                     const double *const *rows, Row *lower, Row *upper, double *force);
Balance KERNEL_COPIES(reconstruct_balanced);

/* The same for weno5: conservative finite differences, with the local Lax-Friedrichs splitting. */
typedef void SplitFluxes(const Model *model, const Line *line, double *H);
SplitFluxes KERNEL_COPIES(split_fluxes);

/* Blends those faces towards first order whose flux would leave a neighbour unphysical. `a` is each
 * face's speed. F has the points' own fluxes, like H but from the line's first point, or is NULL.
 */
typedef void Fallback(const Model *model, const Line *line, const double *a, const double *F,
                      double *H);
Fallback KERNEL_COPIES(keep_physical);
