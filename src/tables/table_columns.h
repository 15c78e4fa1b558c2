/* A table in memory, which table_header.h lays out and table.h fills. */
#pragma once

#include <string.h>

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

/* NULL if the table has no such column. */
static inline Column *table_find(const Table *table, const char *quantity) {
    for (int i = 0; i < table->count; i++)
        if (table->columns[i].quantity && strcmp(table->columns[i].quantity, quantity) == 0)
            return &table->columns[i];
    return NULL;
}
