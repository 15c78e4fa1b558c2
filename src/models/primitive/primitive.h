/* What the compact formulation of BDNK and Israel-Stewart theory share. Beside the densities U they
 * evolve p = (ln T, u^j), any value of which is physical:
 *     d_t U + d_j F^j = geometric sources,    d_t p = K + R.
 * K is explicit, and comes from central differences. R is whatever keeps U equal to the theory's
 * T^{0a}; it is stiff, has no gradients, and is found by Newton's method at each point. */
#pragma once

#include "models/fluid/geometry.h"

/* The variables are U, p, and the theory's own; all but U are relaxed. */
INLINE int first_primitive(Shape s) {
    return 1 + s.velocities;
}

/* The auxiliary variables are T^{jk}, for j <= k with j along a resolved axis; then these; then K,
 * of each relaxed variable; and on a curved metric the sources of the first two densities. */
enum { AFTER_SPEED, AFTER_FACTOR, AFTER_RATES };

INLINE int stress_row(Shape s, int j, int k) {
    const int low = fewer(j, k), high = j + k - low;
    return (low - 1) * s.velocities - (low - 1) * (low - 2) / 2 + high - low;
}

INLINE int after_stress(Shape s, int which) {
    return stress_row(s, s.axes, s.velocities) + 1 + which;
}

/* Adds p, after the densities. */
void primitive_add_variables(Model *model);

/* Declares all variables after the densities as relaxed, and adds the auxiliary ones. */
void primitive_complete(Model *model);

/* ModelKind.diagnose */
void primitive_diagnose(const Model *model, Place place, const double *q, Text *text);

/* The kernels that do not depend on the theory. A model adds close, relax, initial and observe. */
extern const Kernels KERNEL_COPIES(primitive_kernels);

/* Kernels.margin of the densities, for the ideal fluid too. */
typedef void ConeKernel(const Model *model, const Batch *batch, double *margin);
ConeKernel KERNEL_COPIES(density_margin);
