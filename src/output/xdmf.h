/* The index that opens a run's snapshots in ParaView or VisIt. For one rank. */
#pragma once

#include "base/error.h"
#include "mesh/grid.h"

/* Indexes those of the `count` snapshots that are still in the directory. With none, there is no
 * index. A field's name is an identifier, which XML takes as it is. */
bool xdmf_write(const char *directory, const Grid *grid, const double *times, int count,
                const char *const fields[], int field_count, Error *error);
