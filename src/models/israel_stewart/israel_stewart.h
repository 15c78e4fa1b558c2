/* Israel-Stewart theory, in the Landau frame: T^{ab} = eps u u + (P + Pi) Delta + pi, with
 *     tau_pi (D pi^<ab> + (4/3) theta pi^{ab}) + pi^{ab} = -2 eta sigma^{ab},   tau_pi = b eta / w,
 *     tau_Pi (D Pi + (2/3) theta Pi) + Pi = -zeta theta.
 * After p, its variables are the spatial pi^{jk} / w and Pi / w, which stay bounded at a dilute
 * edge: the components between axes that carry a velocity, the other diagonal ones, and Pi. */
#pragma once

#include "models/primitive/primitive.h"

INLINE bool has_shear(Shape s, int j, int k) {
    return j == k || (j <= s.velocities && k <= s.velocities);
}

/* Among the relaxed variables. */
INLINE int shear_row(Shape s, int j, int k) {
    const int n = s.velocities, first = layout_for(s).own - layout_for(s).primitives;
    return first + (j <= n ? symmetric_index(n, j, k) : symmetric_index(n, n, n) + j - n);
}

INLINE int bulk_row(Shape s) {
    return shear_row(s, 3, 3) + 1;
}

enum { SLOT_REYNOLDS_SHEAR = SLOTS, SLOT_REYNOLDS_BULK, SLOT_CAUSALITY };

extern const Kernels KERNEL_COPIES(israel_stewart_kernels);
RowsKernel KERNEL_COPIES(israel_stewart_initial);
ObserveKernel KERNEL_COPIES(israel_stewart_observe);
