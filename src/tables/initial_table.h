/* Initial data as a text table: one coordinate and the fields along it. */
#pragma once

#include "base/error.h"

typedef struct InitialTable InitialTable;

/* `coordinate` is "x", "y" or "z", and must increase from row to row. `fields` lists the columns
 * that have a meaning; the names of any others go to *ignored (NULL if none; to be freed).
 * `columns` is the value of initial.columns or NULL. Errors start with `name`. */
InitialTable *initial_table_parse(const char *text, const char *name, const char *columns,
                                  const char *coordinate, const char *const fields[],
                                  int field_count, char **ignored, Error *error);

int initial_table_rows(const InitialTable *table);

/* The finite values, in powers of GeV, of the coordinate or a field; NULL if the table lacks it. */
const double *initial_table_column(const InitialTable *table, const char *name);

void initial_table_free(InitialTable *table);
