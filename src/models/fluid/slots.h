/* The rows that the fluids' `observe` kernels fill. All are components in the normal observer's
 * orthonormal frame, but for C and X. */
#pragma once

enum {
    SLOT_EPS,
    SLOT_P,
    SLOT_T,
    SLOT_V,                    /* + d */
    SLOT_STRESS = SLOT_V + 3,  /* + 4 a + b, a <= b */
    SLOT_C = SLOT_STRESS + 16, /* + a */
    SLOT_X = SLOT_C + 4,       /* + 4 a + b */
    SLOT_U = SLOT_X + 16,      /* + a: u^a */
    SLOT_G = SLOT_U + 4,       /* + 4 a + b: T nabla^a (u^b / T) */
    SLOT_CUT = SLOT_G + 16,    /* the share of the viscosity that the regulator has removed */
    SLOT_KN_U,
    SLOT_KN_T,
    SLOT_A_RATIO,
    SLOT_Q_RATIO,
    SLOT_CONSTRAINT,
    SLOT_CURL,
    SLOTS
};
