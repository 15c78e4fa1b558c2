/* snapshot_*.h5 and their index, snapshots.xdmf. */
#pragma once

#include "output/output.h"

/* Writes the next snapshot, of levels that are all at one time. */
bool snapshot_append(Output *output, const Ladder *ladder, Error *error);

/* Writes the levels as they are, under another name. */
bool snapshot_write(const Output *output, const Ladder *ladder, const char *name, Error *error);
bool snapshot_index_write(const Output *output, const Ladder *ladder, Error *error);

/* Not collective. */
double snapshot_bytes(const Output *output, const Ladder *ladder);
