/* A table in memory, and what is asked of one. */
#pragma once

#include "base/error.h"
#include "tables/table_label.h"
#include "tables/unit.h"

typedef struct {
    const char *name;              /* of the file, for messages */
    const char *const *quantities; /* the columns that have a meaning; the others may hold text */
    int quantity_count;
    int optional;        /* the last so many are not needed: a bad cell of theirs is read as NaN */
    bool all_columns;    /* are numbers to be read, whatever a header calls them */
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

/* The request's quantity that a column's name means, or NULL. */
const char *request_quantity(const TableRequest *request, const char *name);

/* The request's own copy of a quantity's name, or NULL if it does not ask for it. */
const char *request_lists(const TableRequest *request, const char *quantity);
bool request_is_optional(const TableRequest *request, const char *quantity);

/* NULL if the table has no such column. */
Column *table_find(const Table *table, const char *quantity);

/* A column t is the time if its unit is one of time, or if there is a column T too. */
bool table_holds_time(const Table *table, const Column *column);

/* Puts a unit into the label. Two statements of a column's unit must agree. */
bool column_state_unit(Column *column, const char *unit, Error *error);

/* Sets the unit from the label, and refuses one that does not suit the quantity. An optional
 * quantity is given up instead. */
bool column_read_unit(Column *column, const TableRequest *request, Error *error);
