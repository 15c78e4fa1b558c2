/* Finds and explains an unphysical state. */
#pragma once

#include "solver/level.h"

/* Where and why this rank's state has just become unphysical. To be freed. */
Failure *failure_find(const Level *level);

/* False if the level cannot go on. Then the error is that of the crew's earliest failure, and the
 * ranks forget any later one, which it may have caused. Collective over the crew. */
bool level_is_sound(Level *level, Error *error);
