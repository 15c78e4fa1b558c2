/* What the compact formulation of BDNK and Israel-Stewart theory share. Beside the densities U they
 * evolve p = (ln T, u^j), any value of which is physical:
 *     d_t U + d_j F^j = geometric sources,    d_t p = K + R.
 * K is explicit, and comes from central differences. R is whatever keeps U equal to the theory's
 * T^{0a}; it is stiff, has no gradients, and is found by Newton's method at each point. */
#pragma once

#include "models/fluid/geometry.h"

/* The auxiliary ones start with the viscous part of T^{ab} / w,
 * for a <= b with a the time or a resolved axis; and these follow. */
typedef struct {
    int current; /* with baryons, j^a / w for the same a */
    int cs2;     /* in a star */
    int factor;  /* what the regulator leaves of the viscosity */
    int sources; /* of the first two densities, on a curved metric; or a star's three */
    int rates;   /* K, of each variable after U */
} Auxiliaries;

enum { STAR_EXCESS, STAR_SOURCE, STAR_STRESS, STAR_SOURCES };

INLINE int stress_row(Shape s, int a, int b) {
    return symmetric_index(1 + s.velocities, 1 + a, 1 + b);
}

INLINE Auxiliaries auxiliaries_for(Shape s) {
    const int current = stress_row(s, s.axes, s.velocities) + 1;
    const int factor = current + (has_baryons(s) ? 1 + s.axes : is_cold(s));
    const int sources = is_cold(s) ? STAR_SOURCES : s.curved ? 2 : 0;
    return (Auxiliaries){current, current, factor, factor + 1, factor + 1 + sources};
}

/* Adds p, after the densities. */
void primitive_add_variables(Model *model);

/* Declares all variables after the densities as relaxed, and adds the regulator's and the auxiliary
 * ones. */
void primitive_complete(Model *model);

/* ModelKind.diagnose */
void primitive_diagnose(const Model *model, const Batch *point, Text *text);

/* The kernels that do not depend on the theory. */
FluxKernel KERNEL_COPIES(primitive_flux);
BoundsKernel KERNEL_COPIES(primitive_bounds);
RowsKernel KERNEL_COPIES(primitive_source);
PrimitivesKernel KERNEL_COPIES(primitive_rows);
FaceKernel KERNEL_COPIES(primitive_face_flux);
SlackKernel KERNEL_COPIES(primitive_slack);

#define PRIMITIVE_KERNELS                                                                          \
    .flux = KERNEL(primitive_flux), .source = KERNEL(primitive_source),                            \
    .primitives = KERNEL(primitive_rows), .face_flux = KERNEL(primitive_face_flux),                \
    .margin = KERNEL(density_margin), .slack = KERNEL(primitive_slack)
