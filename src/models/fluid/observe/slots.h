/* The rows that the fluids' `observe` kernels fill. All are components in the normal observer's
 * orthonormal frame, but for C and X. */
#pragma once

#include "base/tensor.h"

/* The families of waves that have fields. The last two are BDNK's. */
enum { FAMILY_SOUND, FAMILY_PLUS, FAMILY_MINUS, FAMILIES };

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
    SLOT_CONSTRAINT_SCALE,
    SLOT_CURL,
    SLOT_N,
    SLOT_MU,
    SLOT_Y,                                    /* of eos/dense.h */
    SLOT_CURRENT,                              /* + a: J^a */
    SLOT_DIFFUSION_ENTROPY = SLOT_CURRENT + 4, /* what it produces: -j^a d_a alpha */

    /* fluid_derive fills the rest. These come from the matching to the Landau frame, */
    SLOT_EPS_LANDAU,
    SLOT_P_LANDAU,
    SLOT_T_LANDAU,
    SLOT_V_LANDAU, /* + d */
    SLOT_UNMATCHED = SLOT_V_LANDAU + 3,
    SLOT_N_LANDAU,
    SLOT_MU_LANDAU,
    SLOT_DIFFUSION, /* + d */
    SLOT_DIFFUSION_RATIO = SLOT_DIFFUSION + 3,
    SLOT_SHEAR, /* + shear_index(j, k) */
    SLOT_BULK = SLOT_SHEAR + SYMMETRIC_COMPONENTS,
    SLOT_BULK_RATIO,
    SLOT_WEAK_ENERGY,
    SLOT_DOMINANT_ENERGY,

    /* these need G, */
    SLOT_PRODUCTION,
    SLOT_PRODUCTION_RATE, /* per unit of coordinate time */
    SLOT_KNUDSEN,
    SLOT_VORTICITY, /* + d */

    /* and these need neither. */
    SLOT_ENTROPY = SLOT_VORTICITY + 3,
    SLOT_ENTROPY_FLUX, /* + d */
    SLOT_VOLUME = SLOT_ENTROPY_FLUX + 3,
    SLOT_ENERGY_RATIO,
    SLOT_CUT_ENERGY,
    SLOT_VACUUM_ENERGY,
    SLOT_SPEEDS, /* + 3 family: in the rest frame, and along the first axis to the left and right */
    SLOT_STRESS_PLUS = SLOT_SPEEDS + 3 * FAMILIES, /* T^xx - T^yy */
    SLOT_STRESS_CROSS,                             /* 2 T^xy */
    SLOT_STRESS_TRACE,                             /* T^xx + T^yy */

    SLOTS /* a model may number rows of its own from here, short of the user's */
};
