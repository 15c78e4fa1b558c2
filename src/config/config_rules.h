/* The rules that join several keys. */
#pragma once

#include "config/config.h"

/* Checks the keys against each other, builds the grid, and adds the defaults that depend on other
 * keys, both to the values and to the settings. */
bool config_complete(Config *config, Error *error);
