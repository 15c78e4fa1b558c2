/* Initial data as a table: one row for each point of a rectangular lattice, in any order. */
#pragma once

#include "tables/initial_names.h"
#include "tables/table.h"

/* Reads the columns, in powers of GeV. `time` is the one that the table states, or NaN. Errors
 * start with the file's name. Free `table` whatever the result. */
bool initial_table_parse(const char *text, const InitialRequest *request, Table *table,
                         double *time, Error *error);

/* Puts the rows in the order of rising coordinates, the first of which counts fastest, and gives
 * the number of points along each axis. Refuses rows that do not make a lattice. */
bool initial_table_arrange(const InitialRequest *request, Table *table, int counts[3], Text *notes,
                           Error *error);
