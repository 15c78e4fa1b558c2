/* The section [eos]. */
#pragma once

#include "keys/keys.h"

extern const KeySet eos_keys;

/* The cs2 of P = cs2 eps, if the keys ask for that; else NaN. */
double eos_keys_linear(const Keys *keys);
