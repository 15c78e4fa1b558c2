/* What a fluid starts from. */
#pragma once

#include "base/tensor.h"
#include "models/inputs.h"

/* The rows that the `initial` kernels take, in the normal observer's orthonormal frame. */
enum {
    SAMPLE_C = 0,      /* + a: C_a = T u_a */
    SAMPLE_STRESS = 4, /* + a: T^{0a} if the user gave it, else NaN */
    FLUID_SAMPLES = 8
};

/* Israel-Stewart theory's further rows: a file's pi^{jk}, by shear_index, and Pi; NaN where it
 * gives none. */
enum {
    SAMPLE_SHEAR = FLUID_SAMPLES,
    SAMPLE_BULK = SAMPLE_SHEAR + SYMMETRIC_COMPONENTS,
    OWN_SAMPLES
};

extern const ModelInputs euler_inputs, bdnk_inputs, israel_stewart_inputs;
