/* The section [eos]. */
#pragma once

#include "eos/eos.h"
#include "keys/keys.h"

extern const KeySet eos_keys;

Matter eos_keys_matter(const Keys *keys);
bool eos_keys_have_baryons(const Keys *keys);
bool eos_keys_have_gas(const Keys *keys);
bool eos_keys_are_cold(const Keys *keys);

/* The equation of state that the keys ask for, if it takes no eos.file. */
Eos *eos_from_keys(const Keys *keys);

/* The cs2 of P = cs2 eps, if the keys ask for that; else NaN. */
double eos_keys_linear(const Keys *keys);
