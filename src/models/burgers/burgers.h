/* The parameters and the kernels of the Burgers equation. */
#pragma once

#include "models/model.h"

typedef struct {
    double nu;
} Burgers;

extern const Kernels KERNEL_COPIES(burgers_kernels);
