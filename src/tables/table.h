/* Text tables of numbers, as people save them. docs/files.md lists the forms. */
#pragma once

#include "base/error.h"
#include "tables/table_label.h"
#include "tables/unit.h"

typedef struct {
    const char *name;              /* of the file, for messages */
    const char *const *quantities; /* the columns that have a meaning; the others may hold text */
    int quantity_count;
    const char *key;     /* the input key that names the columns */
    const char *columns; /* its value, which overrides the header's names; or NULL */
} TableRequest;

typedef struct {
    Label label;
    const char *quantity; /* one of the request's, or NULL */
    Unit unit;            /* a factor of 1 if the label has none */
    double *values;       /* finite, as written; NULL in a named column without a quantity */
} Column;

typedef struct {
    int rows, count;
    Column *columns;
    int *lines; /* of each row in the file */
    bool named; /* by a header or by the key */
} Table;

/* Errors start with the file's name. Free `table` whatever the result. */
bool table_parse(const char *text, const TableRequest *request, Table *table, Error *error);

/* NULL if the table has no such column. */
Column *table_find(const Table *table, const char *quantity);

/* Refuses a table that lacks the column, with the names that it does have. Always false. */
bool table_refuse_missing(const Table *table, const TableRequest *request, const char *quantity,
                          Error *error);

/* Reverses the rows if `column` falls, and then refuses any row at which it does not rise. */
bool table_orient(Table *table, const TableRequest *request, const Column *column, bool allow_ties,
                  Error *error);

/* Turns the values of the quantities into powers of GeV. */
bool table_convert(Table *table, const TableRequest *request, Error *error);

void table_free(Table *table);
