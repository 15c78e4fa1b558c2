/* What reader.c shares with survey.c. */
#pragma once

#include "io/hdf5_common.h"
#include "io/reader.h"

struct Reader {
    hid_t file;
    char *path;
};
