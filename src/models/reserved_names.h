/* The built-in fields and columns that keep their names. The list is closed: a name that was added
 * later may be in someone's input already, and so it gives way. */
#pragma once

#include <stdbool.h>

/* In any letter case. */
bool name_is_reserved(const char *name);
