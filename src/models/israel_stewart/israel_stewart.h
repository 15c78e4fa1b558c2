/* Israel-Stewart theory, in the Landau frame: T^{ab} = eps u u + (P + Pi) Delta + pi, with
 *     tau_pi (D pi^<ab> + (4/3) theta pi^{ab}) + pi^{ab} = -2 eta sigma^{ab},   tau_pi = b eta / w,
 *     tau_Pi (D Pi + (2/3) theta Pi) + Pi = -zeta theta.
 * After p, its variables are the spatial pi^{jk} / w and Pi / w, which stay bounded at a dilute
 * edge: the three diagonal components, those between axes that carry a velocity, and Pi. */
#pragma once

#include "models/primitive/primitive.h"

INLINE bool has_shear(Shape s, int j, int k) {
    return j == k || (j <= s.velocities && k <= s.velocities);
}

/* Among the relaxed variables. */
INLINE int shear_row(Shape s, int j, int k) {
    return 1 + s.velocities + (j == k ? j - 1 : j + k);
}

INLINE int bulk_row(Shape s) {
    return 1 + s.velocities + 3 + s.velocities * (s.velocities - 1) / 2;
}

enum { SLOT_REYNOLDS_SHEAR = SLOTS, SLOT_REYNOLDS_BULK, SLOT_CAUSALITY };

typedef Kernels IsraelStewartKernels(void);
IsraelStewartKernels KERNEL_COPIES(israel_stewart_kernels);

typedef void InitialKernel(const Model *model, const Batch *samples, Row *q);
typedef void ObserveKernel(const Model *model, const Batch *batch, const bool *wanted, Row *slots);
InitialKernel KERNEL_COPIES(israel_stewart_initial);
ObserveKernel KERNEL_COPIES(israel_stewart_observe);
