/* Text tables of numbers, as people save them. docs/files.md lists the forms. */
#pragma once

#include "base/error.h"
#include "tables/table_columns.h"

/* Errors start with the file's name. Free `table` whatever the result. */
bool table_parse(const char *text, const TableRequest *request, Table *table, Error *error);

/* Refuses a table that lacks the column, with the names that it does have. Always false. */
bool table_refuse_missing(const Table *table, const TableRequest *request, const char *quantity,
                          Error *error);

/* Reverses the rows if `column` falls, and then refuses any row at which it does not rise. */
bool table_orient(Table *table, const TableRequest *request, const Column *column, bool allow_ties,
                  Error *error);

/* Turns the values of the quantities into powers of GeV. */
bool table_convert(Table *table, const TableRequest *request, Error *error);

void table_free(Table *table);
