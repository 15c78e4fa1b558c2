/* The index that opens a run's snapshots in ParaView or VisIt. */
#pragma once

#include "mesh/grid.h"

/* The text of the index of `count` snapshots; to be freed. The names are the program's own. */
char *xdmf_index(const Grid *grid, const double *times, int count, const char *const fields[],
                 int field_count);
