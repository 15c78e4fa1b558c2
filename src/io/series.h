/* CSV files whose first column is the time. For one rank. */
#pragma once

#include "base/error.h"

/* Leaves the header and the whole rows up to a time, ready for file_append. */
bool series_rewind(const char *path, const char *header, double time, Error *error);
