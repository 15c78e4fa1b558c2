/* Initial data as a table: one row for each point of a rectangular lattice, in any order. Errors
 * start with the file's name. */
#pragma once

#include "tables/initial_names.h"
#include "tables/table.h"

/* A run that leaves out more than this share of a file's data says so. */
#define NEGLIGIBLE_SHARE 1e-4

/* Reads the columns and the time. Free `table` whatever the result. */
bool initial_table_parse(const char *text, const TableRequest *request, Table *table, Text *notes,
                         Error *error);

/* Converts the values, puts the rows in the order of rising coordinates, the first of which counts
 * fastest, and gives the nodes along each axis. Refuses rows that do not make a lattice. */
bool initial_table_arrange(Table *table, Text *notes, Error *error);
