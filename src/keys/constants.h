/* The section [constants]. */
#pragma once

#include "keys/keys.h"

/* Evaluates them all, each after those that it mentions. */
bool constants_from_settings(Keys *keys, Error *error);

/* Whether a setting defines a constant that no value mentions. */
bool constant_is_unused(const Settings *settings, const Setting *setting);
