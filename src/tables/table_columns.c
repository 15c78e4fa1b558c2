#include "tables/table_columns.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"

const Input coordinate_quantities[3] = {
    {"x", -1, .role = ROLE_COORDINATE, .aliases = {"r", "radius", "position"}},
    {"y", -1, .role = ROLE_COORDINATE},
    {"z", -1, .role = ROLE_COORDINATE, .aliases = {"eta", "etas", "rapidity"}}};

const Input time_quantity = {"time", -1, .optional = true, .aliases = {"tau", "tau0", u8"\u03C4"}};

void request_add(TableRequest *request, const Input *list) {
    for (; list->name; list++)
        request->quantity[next_index(&request->count, MAX_QUANTITIES)] = list;
}

const Input *request_quantity(const TableRequest *request, const char *name) {
    for (int i = 0; i < request->count; i++)
        if (name_means(name, request->quantity[i]))
            return request->quantity[i];
    return NULL;
}

Column *table_find(const Table *table, const char *quantity) {
    for (int i = 0; i < table->count; i++)
        if (table->columns[i].quantity && strcmp(table->columns[i].quantity->name, quantity) == 0)
            return &table->columns[i];
    return NULL;
}

static bool is_unit_of_time(const char *text) {
    Unit unit;
    return unit_parse(text, &unit) && unit.dimension == time_quantity.power;
}

/* A column t is the time if it is one number, if its unit says so, or if there is a column T too.
 */
static const Input *meaning_of(const Table *table, const Column *column) {
    static const Input temperature = {TEMPERATURE_NAMES};
    const bool is_t = strcmp(column->label.name, "t") == 0;
    bool is_time = is_t && (column->scalar || is_unit_of_time(column->label.unit));
    for (const Column *other = table->columns; is_t && other < table->columns + table->count;
         other++)
        is_time |= other != column && name_means(other->label.name, &temperature);
    return column->unusable
               ? NULL
               : request_quantity(&table->request, is_time ? "time" : column->label.name);
}

/* The nearer dataset counts, and then the one with the exact name. In text only a coordinate has
 * that privilege: beside a column x, a column r or position is something else. */
static int claim(const Column *column, const Input *quantity) {
    const char *name = column->label.name;
    return 2 * column->nearness + (column->path ? strcmp(name, quantity->name) == 0
                                                : quantity->role == ROLE_COORDINATE &&
                                                      strcasecmp(name, quantity->name) == 0);
}

static bool refuse_rivals(const Table *table, const Column *one, const Column *other,
                          Error *error) {
    if (one->path)
        return refuse(error, "\"%s\" and \"%s\" both mean %s; rename one", one->path + 1,
                      other->path + 1, one->quantity->name);
    return refuse(error,
                  "columns %td ('%s') and %td ('%s') both mean %s; tell them apart in %s, "
                  "with - for one to skip",
                  one - table->columns + 1, one->label.name, other - table->columns + 1,
                  other->label.name, one->quantity->name, table->request.key);
}

bool table_read_names(Table *table, Error *error) {
    Column *const end = table->columns + table->count;
    for (Column *column = table->columns; column < end; column++) {
        const Input *quantity = meaning_of(table, column);
        Column *rival = quantity ? table_find(table, quantity->name) : NULL;
        if (rival && claim(rival, quantity) >= claim(column, quantity))
            continue;
        if (rival)
            rival->quantity = NULL;
        column->quantity = quantity;
    }
    for (const Column *column = table->columns; column < end; column++) {
        const Input *quantity = column->quantity ? NULL : meaning_of(table, column);
        const Column *rival =
            quantity && !quantity->optional ? table_find(table, quantity->name) : NULL;
        if (rival && claim(rival, quantity) == claim(column, quantity))
            return refuse_rivals(table, rival, column, error);
    }
    return true;
}

static bool same_unit(const char *one, const char *other) {
    Unit a, b;
    return strcmp(one, other) == 0 ||
           (unit_parse(one, &a) && unit_parse(other, &b) && unit_equals(a, b));
}

bool column_state_unit(Column *column, const char *unit, const char *by, Error *error) {
    Label *label = &column->label;
    if (*label->unit)
        return !*unit || same_unit(label->unit, unit) ||
               refuse(error, "'%s' is given two units, '%s' and '%s'", label->name, label->unit,
                      unit);
    snprintf(label->unit, sizeof label->unit, "%s", unit);
    column->unit_origin = origin_of("from %s", by);
    return true;
}

/* Prose counts only where it makes sense. An attribute may speak of all lengths or densities. */
bool remark_gives_unit(const Remark *remark, const Input *quantity) {
    const char *name = remark->label.name;
    Unit unit;
    if (!isnan(remark->value))
        return false;
    if (remark->casual)
        return name_means(name, quantity) && unit_parse(remark->label.unit, &unit) &&
               unit.dimension == quantity->power && unit.temperature_power == 0;
    return name_means(name, quantity) || (name_is(name, "length") && quantity->power == -1) ||
           (name_is(name, "density") && quantity->power == 4);
}

static bool is_in_scope(const Column *column, const char *scope) {
    return !scope || (strncmp(column->path, scope, strlen(scope)) == 0 &&
                      strchr("/", column->path[strlen(scope)]));
}

static void take_remarked_unit(const Remarks *remarks, Column *column) {
    for (int i = 0; i < remarks->count && !*column->label.unit; i++)
        if (is_in_scope(column, remarks->list[i].scope) &&
            remark_gives_unit(&remarks->list[i], column->quantity)) {
            memcpy(column->label.unit, remarks->list[i].label.unit, sizeof column->label.unit);
            column->unit_origin = remarks->list[i].origin;
        }
}

static bool read_unit(Column *column, Error *error) {
    const Label *label = &column->label;
    if (!unit_parse(label->unit, &column->unit))
        return refuse(
            error,
            "'%s' has the unknown unit '%s'; units are made of GeV, MeV and fm, as in GeV/fm^3",
            label->name, label->unit);
    bool rapidity = column->quantity == &coordinate_quantities[2] && column->unit.dimension == 0;
    return column->unit.dimension == column->quantity->power || rapidity ||
           refuse(error, "'%s' has the unit '%s', which does not convert to GeV^%d", label->name,
                  label->unit, column->quantity->power);
}

bool table_read_units(Table *table, Error *error) {
    for (Column *column = table->columns; column < table->columns + table->count; column++) {
        column->unit = (Unit){.factor = 1};
        if (!column->quantity || column->quantity->power == ANY_POWER)
            continue;
        take_remarked_unit(&table->remarks, column);
        if (!*column->label.unit || read_unit(column, error))
            continue;
        if (!column->quantity->optional)
            return false;
        column->quantity = NULL;
    }
    return true;
}

static bool gives_time(const Remark *remark) {
    const char *name = remark->label.name;
    return !remark->casual && (strcmp(name, "t") == 0 || name_means(name, &time_quantity));
}

/* "column 3", or the path of a dataset. */
static Origin place_of(const Table *table, const Column *column) {
    return column->path ? origin_of("%s", column->path)
                        : origin_of("column %td", column - table->columns + 1);
}

/* A time without a unit has that of the lengths. */
void table_read_time(Table *table, double first) {
    const Column *column = table_find(table, "time");
    const Column *length = table_find(table, table->request.quantity[0]->name);
    Column time = column ? *column : (Column){0};
    if (column)
        table->time_origin = origin_of("from %s", place_of(table, column).text);
    for (int i = 0; i < table->remarks.count && isnan(first); i++) {
        const Remark *remark = &table->remarks.list[i];
        if (!gives_time(remark))
            continue;
        first = remark->value;
        table->time_origin = remark->origin;
        time = (Column){.label = remark->label, .path = remark->scope, .quantity = &time_quantity};
        take_remarked_unit(&table->remarks, &time);
    }
    if (!is_unit_of_time(time.label.unit) || !unit_parse(time.label.unit, &time.unit))
        time.unit.factor = length ? length->unit.factor : 1;
    table->time = first * time.unit.factor;
}

bool is_temperature(const Input *quantity) {
    return strcmp(quantity->name, "T") == 0;
}

bool table_check_temperature(const Table *table, Error *error) {
    const Column *T = table_find(table, "T");
    for (const Column *column = table->columns; column < table->columns + table->count; column++)
        if (column->quantity && column->unit.temperature_power && (!T || T == column))
            return refuse(error, "'%s' is in units of T, which the file does not give",
                          column->label.name);
    return true;
}

static bool convert_column(const Table *table, Column *column, const Column *T, Error *error) {
    for (int i = 0; i < table->rows; i++) {
        column->values[i] *= unit_at(column->unit, T ? T->values[i] : 1);
        if (isinf(column->values[i]))
            return refuse(error, "%s overflows on line %d", column->quantity->name,
                          table->lines[i]);
    }
    return true;
}

bool table_convert(Table *table, Error *error) {
    Column *T = table_find(table, "T"); /* first, since the others may be in its units */
    bool ok =
        table_check_temperature(table, error) && (!T || convert_column(table, T, NULL, error));
    for (Column *column = table->columns; ok && column < table->columns + table->count; column++)
        ok = !column->quantity || column == T || convert_column(table, column, T, error);
    return ok || locate(error, "%s: ", table->request.name);
}

static char *unit_text(const Column *column) {
    const char *unit = column->label.unit, *origin = column->unit_origin.text;
    if (column->quantity->power == 0 && column->unit.factor == 1)
        return string_copy("");
    if (!*unit)
        return string_copy(" with no unit, so in powers of GeV");
    return string_format(" in %s (%s)", unit,
                         *origin        ? origin
                         : column->path ? "from the name"
                                        : "from the header");
}

/* Neighbours with one unit and one origin share their mention. A dataset that bears the name of its
 * quantity needs no place. */
void table_describe(const Table *table, Text *text) {
    const bool numbered = *table->names_origin.text;
    if (numbered)
        text_append(text, ", with columns %s", table->names_origin.text);
    char *previous = NULL;
    for (const Column *column = table->columns; column < table->columns + table->count; column++) {
        if (!column->quantity || column->quantity->optional)
            continue;
        const char *name = column->quantity->name;
        char *unit = unit_text(column);
        if (previous && strcmp(previous, unit) != 0)
            text_append(text, "%s; %s", previous, name);
        else
            text_append(text, "%s %s", previous ? "," : ":", name);
        if (column->path ? strcmp(column->path + 1, name) != 0 : numbered)
            text_append(text, " (%s)", place_of(table, column).text);
        free(previous);
        previous = unit;
    }
    text_append(text, "%s", previous ? previous : "");
    free(previous);
}

void table_free(Table *table) {
    for (int i = 0; i < table->count; i++)
        free(table->columns[i].values);
    for (int d = 0; d < 3; d++)
        free(table->nodes[d].x);
    free(table->columns);
    free(table->lines);
    free(table->remarks.list);
    *table = (Table){0};
}
