/* What the files of the BDNK model share. */
#pragma once

#include "models/fluid/fluid_model.h"

/* The flux formulation's own variables are vectors: X_d for each axis, then the cleaning fields.
 * This is the first component of the nth. */
INLINE int own_vector(Shape s, int n) {
    return layout_for(s).own + n * layout_for(s).vector;
}

/* The speeds a and b and the times tau_1 and tau_2 of the paper's cleaning fields. A speed that
 * is NaN is that of light. */
typedef struct {
    bool enabled;
    double curl_speed, curl_time, divergence_speed, divergence_time;
} Cleaning;

/* Model.parameters */
typedef struct {
    bool compact; /* the formulation; the rest is for the other one */
    Cleaning cleaning;
    double damping; /* scheme.constraint_damping, or NaN */
} Bdnk;

INLINE const Bdnk *bdnk_of(const Model *model) {
    return model->parameters;
}

/* The rate kappa at which X is pulled back to dC, by
 *     d_t X_{da} + d_d (-X_{ta} - kappa C_a) = -kappa X_{da}.
 * It must be uniform in space. By default it is the rate of the fastest source, which bounds the
 * step anyway and sets the width of a viscous shock; or more, to match a front that is steeper than
 * that. Neither depends on the grid: a rate that grew as it was refined would cost half an order.
 */
INLINE double constraint_damping(const Model *model, const Batch *batch) {
    const double given = bdnk_of(model)->damping;
    return isnan(given) ? batch->damping : given;
}

/* BOUND_DAMPING is at least so many times the rate at which light crosses the length T / |X|. */
#define STEEPNESS_DAMPING 3.0

extern const KeySet bdnk_keys;

bool bdnk_frame_from_keys(const Keys *keys, Frame *frame, Error *error);
Cleaning bdnk_cleaning_from_keys(const Keys *keys);

/* Adds the fields and the history's columns. */
void bdnk_add_fields(Model *model);

/* Gives a prepared fluid the compact formulation's kernels and variables. */
void compact_create(Model *model, const ModelSetup *setup);

extern const Kernels KERNEL_COPIES(compact_kernels);

/* The flux formulation's two sets of kernels have the same variables, and share the way into and
 * out of them. */
extern const Kernels KERNEL_COPIES(conformal_kernels), KERNEL_COPIES(general_kernels);
RowsKernel KERNEL_COPIES(bdnk_initial);
ObserveKernel KERNEL_COPIES(bdnk_observe);
