/* The keys that every run has, by subject. */
#pragma once

#include "keys/keys.h"
#include "scheme/scheme.h"

enum { MAX_LEVELS = 24, MAX_SNAPSHOTS = 100000, MAX_SERIES_ROWS = 10000000 };

extern const KeySet grid_keys, scheme_keys, time_keys;

/* The coarsest level's grid. */
bool grid_from_keys(const Keys *keys, Grid *grid, Error *error);

/* Appends a warning if the scheme will be unstable. */
Scheme scheme_from_keys(const Keys *keys, Text *notes);
