#include "tables/table_columns.h"

#include <stdio.h>
#include <string.h>

const char *request_quantity(const TableRequest *request, const char *name) {
    for (int i = 0; i < request->quantity_count; i++)
        if (name_means(name, request->quantities[i]))
            return request->quantities[i];
    return NULL;
}

const char *request_lists(const TableRequest *request, const char *quantity) {
    for (int i = 0; i < request->quantity_count; i++)
        if (strcmp(quantity, request->quantities[i]) == 0)
            return request->quantities[i];
    return NULL;
}

bool request_is_optional(const TableRequest *request, const char *quantity) {
    for (int i = request->quantity_count - request->optional;
         quantity && i < request->quantity_count; i++)
        if (strcmp(quantity, request->quantities[i]) == 0)
            return true;
    return false;
}

Column *table_find(const Table *table, const char *quantity) {
    for (int i = 0; i < table->count; i++)
        if (table->columns[i].quantity && strcmp(table->columns[i].quantity, quantity) == 0)
            return &table->columns[i];
    return NULL;
}

bool table_holds_time(const Table *table, const Column *column) {
    Unit unit;
    if (strcmp(column->label.name, "t") != 0)
        return false;
    if (unit_parse(column->label.unit, &unit) && unit.dimension == -1)
        return true;
    for (int i = 0; i < table->count; i++)
        if (&table->columns[i] != column && name_means(table->columns[i].label.name, "T"))
            return true;
    return false;
}

static bool same_unit(const char *one, const char *other) {
    Unit a, b;
    return strcmp(one, other) == 0 ||
           (unit_parse(one, &a) && unit_parse(other, &b) && unit_equals(a, b));
}

bool column_state_unit(Column *column, const char *unit, Error *error) {
    Label *label = &column->label;
    if (!*label->unit)
        snprintf(label->unit, sizeof label->unit, "%s", unit);
    else if (*unit && !same_unit(label->unit, unit))
        return refuse(error, "'%s' is given two units, '%s' and '%s'", label->name, label->unit,
                      unit);
    return true;
}

static bool read_unit(Column *column, Error *error) {
    const Label *label = &column->label;
    if (!unit_parse(label->unit, &column->unit))
        return refuse(
            error,
            "'%s' has the unknown unit '%s'; units are made of GeV, MeV and fm, as in GeV/fm^3",
            label->name, label->unit);
    int dimension = quantity_dimension(column->quantity);
    bool rapidity = strcmp(column->quantity, "z") == 0 && column->unit.dimension == 0;
    return column->unit.dimension == dimension || rapidity ||
           refuse(error, "'%s' has the unit '%s', which does not convert to GeV^%d", label->name,
                  label->unit, dimension);
}

bool column_read_unit(Column *column, const TableRequest *request, Error *error) {
    column->unit = (Unit){.factor = 1};
    if (!column->quantity || !*column->label.unit ||
        quantity_dimension(column->quantity) == ANY_DIMENSION || read_unit(column, error))
        return true;
    if (!request_is_optional(request, column->quantity))
        return false;
    column->quantity = NULL;
    return true;
}
