/* The ideal fluid's kernels. */
#pragma once

#include "models/fluid/fluid_model.h"

extern const Kernels KERNEL_COPIES(euler_kernels), KERNEL_COPIES(regulated_kernels);
