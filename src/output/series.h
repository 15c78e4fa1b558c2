/* CSV files whose first column is the time. For one rank. */
#pragma once

#include "base/error.h"

/* Leaves the header and the whole rows up to a time, ready for file_append. Sets *last to the time
 * of the last row left, or NaN. */
bool series_rewind(const char *path, const char *header, double time, double *last, Error *error);
