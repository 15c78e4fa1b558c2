/* What a fluid starts from. */
#pragma once

#include "models/model.h"

/* The inputs of any fluid; and the densities, which a viscous one may take next. */
enum { INPUT_EPS, INPUT_T, INPUT_V, INPUT_STRESS = INPUT_V + 3 };
/* clang-format off */
#define FLUID_INPUTS {"eps", 0}, {"T", 0}, {"vx", 1}, {"vy", 2}, {"vz", 4}
#define STRESS_INPUTS {"Ttt", 0}, {"Ttx", 1}, {"Tty", 2}, {"Ttz", 4}
/* clang-format on */

/* The rows that the `initial` kernels take, in the normal observer's orthonormal frame. */
enum {
    SAMPLE_C = 0,      /* + a: C_a = T u_a */
    SAMPLE_STRESS = 4, /* + a: T^{0a} if the user gave it, else NaN */
    FLUID_SAMPLES = 8
};

/* ModelKind.sample, for C_a alone. */
bool fluid_sample(const Model *model, const bool *given, const double *inputs, double *samples,
                  InputFault *fault);
