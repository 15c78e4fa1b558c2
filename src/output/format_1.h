/* The migration of checkpoints of format 1, which kept their numbers in arrays, by position. */
#pragma once

#include "io/reader.h"
#include "solver/ladder.h"

/* The text of the ledger that such a checkpoint would have now, to be freed; NULL on an error. */
char *format_1_ledger(const Reader *reader, const Ladder *ladder, Error *error);
