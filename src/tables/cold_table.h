/* Tables of cold matter, in the layouts of LORENE, RNS and CompOSE. */
#pragma once

#include "eos/eos.h"

/* Their eps and P as one text, which checkpoints keep; to be freed. NULL on an error. Of CompOSE's
 * files the path names the .thermo, and the .nb lies beside it. */
char *cold_table_read(const char *path, Error *error);

/* From that text. Appends a line on it to `report`. NULL on an error. */
Eos *cold_table_parse(const char *text, const char *name, Text *report, Error *error);
