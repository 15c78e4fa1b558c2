/* What lets a fluid have dilute edges and vacuum, where hydrodynamics has no meaning. */
#pragma once

#include "keys/keys.h"

typedef struct {
    bool enabled;
    bool cuts_gradients;         /* by any of knudsen, bulk and excess */
    double knudsen, temperature; /* above the one and below the other, the viscosity is cut */
    double bulk;                 /* the largest |Pi| / P */
    double excess;               /* likewise of the viscous T^{0a} / T^{00} */
    double floor, fastest;       /* the least T and the largest |u| */
    double least_density;        /* of a gas */
} Regulator;

extern const KeySet regulator_keys;

Regulator regulator_from_keys(const Keys *keys);
