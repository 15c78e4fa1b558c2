#include "tables/initial_table.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/text.h"
#include "tables/table.h"

struct InitialTable {
    Table table;
    int count;
    char **quantities; /* the coordinate, the fields, and "v" for the velocity along the table */
};

static const char *listed(const InitialTable *initial, const char *name) {
    for (int i = 0; i < initial->count; i++)
        if (strcmp(initial->quantities[i], name) == 0)
            return initial->quantities[i];
    return NULL;
}

static const char *velocity_along(const InitialTable *initial) {
    return listed(initial, (char[]){'v', initial->quantities[0][0], '\0'});
}

static InitialTable *create(const char *coordinate, const char *const fields[], int field_count) {
    InitialTable *initial = allocate(1, sizeof *initial);
    initial->quantities = allocate((size_t)field_count + 2, sizeof(char *));
    initial->quantities[initial->count++] = string_copy(coordinate);
    for (int i = 0; i < field_count; i++)
        initial->quantities[initial->count++] = string_copy(fields[i]);
    if (velocity_along(initial))
        initial->quantities[initial->count++] = string_copy("v");
    return initial;
}

/* Only a model with one field leaves no doubt about a table without a header. */
static bool name_columns(InitialTable *initial, const TableRequest *request, Error *error) {
    Table *table = &initial->table;
    if (table->count != 2 || initial->count != 2 || *table->columns[0].label.unit)
        return refuse(error,
                      "%s: no header names the %d columns, so they cannot be told apart; add one, "
                      "or name them in order, as in %s = %s, %s",
                      request->name, table->count, request->key, initial->quantities[0],
                      initial->quantities[initial->count > 1]);
    for (int i = 0; i < table->count; i++)
        table->columns[i].quantity = initial->quantities[i];
    return true;
}

/* Settles the names whose meaning depends on the other columns. */
static void resolve_names(InitialTable *initial) {
    Table *table = &initial->table;
    Column *v = table_find(table, "v"), *T = table_find(table, "T");
    if (v)
        v->quantity = table_find(table, velocity_along(initial)) ? NULL : velocity_along(initial);
    if (T && strcmp(T->label.name, "t") == 0 && table_find(table, "eps")) /* the time */
        T->quantity = NULL;
}

static bool read_table(InitialTable *initial, const char *text, const TableRequest *request,
                       Error *error) {
    Table *table = &initial->table;
    if (!table_parse(text, request, table, error) ||
        (!table->named && !name_columns(initial, request, error)))
        return false;
    resolve_names(initial);
    const Column *coordinate = table_find(table, initial->quantities[0]);
    if (!coordinate)
        return table_refuse_missing(table, request, initial->quantities[0], error);
    if (table->rows < 2)
        return refuse(error, "%s: the table has only one row", request->name);
    return table_orient(table, request, coordinate, error) && table_convert(table, request, error);
}

static char *ignored_names(const Table *table) {
    Text names = {0};
    for (int i = 0; i < table->count; i++) {
        const char *name = table->columns[i].label.name;
        if (!table->columns[i].quantity && *name && strcmp(name, "-") != 0)
            text_append(&names, "%s%s", names.data ? ", " : "", name);
    }
    return names.data;
}

InitialTable *initial_table_parse(const char *text, const char *name, const char *columns,
                                  const char *coordinate, const char *const fields[],
                                  int field_count, char **ignored, Error *error) {
    InitialTable *initial = create(coordinate, fields, field_count);
    TableRequest request = {.name = name,
                            .quantities = (const char *const *)initial->quantities,
                            .quantity_count = initial->count,
                            .key = "initial.columns",
                            .columns = columns};
    *ignored = NULL;
    if (!read_table(initial, text, &request, error)) {
        initial_table_free(initial);
        return NULL;
    }
    *ignored = ignored_names(&initial->table);
    return initial;
}

int initial_table_rows(const InitialTable *table) {
    return table->table.rows;
}

const double *initial_table_column(const InitialTable *table, const char *name) {
    const Column *column = table_find(&table->table, name);
    return column ? column->values : NULL;
}

void initial_table_free(InitialTable *table) {
    if (!table)
        return;
    table_free(&table->table);
    for (int i = 0; i < table->count; i++)
        free(table->quantities[i]);
    free(table->quantities);
    free(table);
}
