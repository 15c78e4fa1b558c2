/* Finds and explains an unphysical state. */
#pragma once

#include "solver/level.h"

/* False if this rank has a point that is not physical; the error says where and why. */
bool level_check(const Level *level, Error *error);

/* Whether it has one; if so, the indices of the first in the block. */
bool level_find_unphysical(const Level *level, int index[3]);
