/* What a fluid starts from. */
#pragma once

#include "base/tensor.h"
#include "keys/keys.h"
#include "models/inputs.h"

/* The rows that the `initial` kernels take, in the normal observer's orthonormal frame. */
enum {
    SAMPLE_C = 0,  /* + a: C_a = T u_a; with baryons, e^x takes the place of T */
    SAMPLE_Y = 4,  /* x and y are those of eos/dense.h */
    SAMPLE_STRESS, /* + a: T^{0a} if the user gave it, else NaN */
    SAMPLE_CURRENT = SAMPLE_STRESS + 4, /* likewise, J^0 */
    FLUID_SAMPLES
};

/* Israel-Stewart theory's further rows: a file's pi^{jk}, by shear_index, and Pi; NaN where it
 * gives none. */
enum {
    SAMPLE_SHEAR = FLUID_SAMPLES,
    SAMPLE_BULK = SAMPLE_SHEAR + SYMMETRIC_COMPONENTS,
    OWN_SAMPLES
};

extern const ModelInputs euler_inputs, bdnk_inputs, israel_stewart_inputs;

/* ModelKind.choose_inputs of Euler and BDNK: those, or the ones of other matter. */
const ModelInputs *ideal_inputs(const Keys *keys);
const ModelInputs *viscous_inputs(const Keys *keys);
