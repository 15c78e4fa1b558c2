/* The migration of checkpoints of format 1, which kept their numbers in arrays, by position. */
#pragma once

#include "io/reader.h"
#include "solver/ladder.h"

/* The stored input as it would be written now, with the same meaning; to be freed. */
char *format_1_input(const char *input);

/* The text of the ledger that such a checkpoint would have now, to be freed; NULL on an error. */
char *format_1_ledger(const Reader *reader, const Ladder *ladder, Error *error);
