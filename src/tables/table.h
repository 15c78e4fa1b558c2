/* Text tables of numbers, as people save them. docs/files.md lists the forms. */
#pragma once

#include "base/error.h"
#include "tables/table_columns.h"

/* Errors start with the file's name. Free `table` whatever the result. */
bool table_parse(const char *text, const TableRequest *request, Table *table, Error *error);

/* Refuses a table that lacks the column, with the names that it does have. Always false. */
bool table_refuse_missing(const Table *table, const char *quantity, Error *error);

/* Keeps the rows that are listed, in the order of the list. */
void table_select(Table *table, const int *rows, int count);

/* Reverses the rows if `column` falls, and then refuses any row at which it still does. */
bool table_orient(Table *table, const Column *column, Error *error);
