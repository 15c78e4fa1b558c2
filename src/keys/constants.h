/* The section [constants]. */
#pragma once

#include "keys/keys.h"

/* Evaluates them all, each after those that it mentions. */
bool constants_from_settings(Keys *keys, Error *error);

/* For each setting, whether it defines a constant that no value mentions; to be freed. */
bool *constants_unused(const Settings *settings);
