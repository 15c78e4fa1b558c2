/* What a star adds to the compact formulation. Its first primitive is H = ln h, in place of ln T.
 *
 * A sharp surface would shift the modes by where it fell in its cell. So the equation of state is
 * softened over delta = (7/8) g(R) dr, which vanishes with the spacing:
 *     y = delta ln(1 + e^(H/delta)),    P = P_0(y),    w = dP/dH = w_0(y) / (1 + e^(-H/delta)).
 * The star then ends in an exponential tail, under a cell in scale, which has no viscosity. */
#pragma once

#include "models/fluid/fluid_model.h"
#include "models/star/tov.h"

typedef struct Star {
    const ColdEos *eos;
    Tov tov;
    Kernels kernels;
} Star;

extern const KeySet star_keys;

/* Finds the star that the keys ask for, and refuses one that the grid cannot hold. */
bool star_from_keys(const Model *model, const ModelSetup *setup, Error *error);

/* Completes a model that compact_create has begun, with its fields. */
bool star_create(Model *model, const ModelSetup *setup, Error *error);

/* Of ModelKind. The first appends nothing for other matter. */
void star_describe(const Model *model, Text *text);
void star_diagnose(const Model *model, const Batch *point, Text *text);

/* Of one state. Slow. */
Medium star_medium(const Fluid *fluid, double H, double softening);

/* StarHooks.build */
Surface star_build(const Model *model, Gravity *gravity);

/* The perfect fluid that has a point's densities, by a search that cannot fail. */
void star_recover(const Model *model, const Batch *point, double *H, double *u);

void star_add_fields(Model *model);

/* The last part of Kernels.observe. */
void star_observe(const Model *model, const Batch *batch, const Media *media, Row *slots);

/* Takes the momentum from the far end of the tail, where u would run away, and any that would
 * outrun light. `q` is the batch's own memory; `cut` gets what was taken. */
typedef void StillKernel(const Batch *batch, double *q, double *cut);
StillKernel KERNEL_COPIES(star_still_vacuum);

RowsKernel KERNEL_COPIES(star_source);
typedef void PressureKernel(const Model *model, const Batch *batch, const double *H, double *P,
                            double *w);
PressureKernel KERNEL_COPIES(star_pressure);
