/* The rows that the fluids' `initial` kernels take, and those that their `observe` kernels fill.
 * All are components in the normal observer's orthonormal frame, but for C and X. */
#pragma once

enum {
    SAMPLE_C = 0,      /* + a: C_a = T u_a */
    SAMPLE_STRESS = 4, /* + a: T^{0a} if the user gave it, else NaN */
    FLUID_SAMPLES = 8
};

enum {
    SLOT_EPS,
    SLOT_P,
    SLOT_T,
    SLOT_V,                    /* + d */
    SLOT_STRESS = SLOT_V + 3,  /* + 4 a + b, a <= b */
    SLOT_C = SLOT_STRESS + 16, /* + a */
    SLOT_X = SLOT_C + 4,       /* + 4 a + b */
    SLOT_KN_U = SLOT_X + 16,
    SLOT_KN_T,
    SLOT_A_RATIO,
    SLOT_Q_RATIO,
    SLOT_CONSTRAINT,
    SLOT_CURL,
    SLOTS
};
