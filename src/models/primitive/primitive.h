/* What the compact formulation of BDNK and Israel-Stewart theory share. Beside the densities U they
 * evolve p = (ln T, u^j), any value of which is physical:
 *     d_t U + d_j F^j = geometric sources,    d_t p = K + R.
 * K is explicit, and comes from central differences. R is whatever keeps U equal to the theory's
 * T^{0a}; it is stiff, has no gradients, and is found by Newton's method at each point. */
#pragma once

#include "models/fluid/geometry.h"

/* All variables but U are relaxed. The auxiliary ones start with T^{jk}, for j <= k with j along a
 * resolved axis; and these follow. */
typedef struct {
    int speed;   /* the fastest, in the fluid's rest frame */
    int factor;  /* what the regulator leaves of the viscosity */
    int sources; /* of the first two densities, on a curved metric */
    int rates;   /* K, of each relaxed variable */
} Auxiliaries;

INLINE int stress_row(Shape s, int j, int k) {
    return symmetric_index(s.velocities, j, k);
}

INLINE Auxiliaries auxiliaries_for(Shape s) {
    const int speed = stress_row(s, s.axes, s.velocities) + 1;
    return (Auxiliaries){speed, speed + 1, speed + 2, speed + (s.curved ? 4 : 2)};
}

/* Adds p, after the densities. */
void primitive_add_variables(Model *model);

/* Declares all variables after the densities as relaxed, and adds the auxiliary ones. */
void primitive_complete(Model *model);

/* ModelKind.diagnose */
void primitive_diagnose(const Model *model, const Batch *point, Text *text);

/* The kernels that do not depend on the theory. */
FluxKernel KERNEL_COPIES(primitive_flux);
BoundsKernel KERNEL_COPIES(primitive_bounds);
RowsKernel KERNEL_COPIES(primitive_source), KERNEL_COPIES(primitive_caution);

#define PRIMITIVE_KERNELS                                                                          \
    .flux = KERNEL(primitive_flux), .source = KERNEL(primitive_source),                            \
    .margin = KERNEL(density_margin), .caution = KERNEL(primitive_caution)
