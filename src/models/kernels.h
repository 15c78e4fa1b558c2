/* The models' kernels, one copy per instruction set. */
#pragma once

#include "models/model.h"

extern const Kernels KERNEL_COPIES(conformal_kernels);
extern const Kernels KERNEL_COPIES(general_kernels);
extern const Kernels KERNEL_COPIES(euler_kernels);
extern const Kernels KERNEL_COPIES(burgers_kernels);

/* Both BDNK models have the same variables, and share the way into and out of them. */
typedef void Conversion(const Model *model, const Batch *batch, Row *rows);
Conversion KERNEL_COPIES(bdnk_initial);
Conversion KERNEL_COPIES(bdnk_observe);

/* The value of `rate` in Kernels.bounds. `sum` adds up the variables, to catch any NaN or inf. */
INLINE double checked_rate(double rate, bool physical, double sum) {
    return (physical & (sum - sum == 0) & (rate >= 0)) ? rate : __builtin_inf();
}
