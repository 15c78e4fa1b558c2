#include "tables/initial_table.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"

/* Only a model with one field leaves no doubt about a table without a header. */
static bool name_columns(const InitialRequest *request, Table *table, Error *error) {
    const TableRequest *asked = &request->table;
    int needed = asked->quantity_count - asked->optional;
    if (table->count == needed && needed == request->axes + 1 && !*table->columns[0].label.unit) {
        for (int i = 0; i < table->count; i++)
            table->columns[i].quantity = request->quantities[i];
        return true;
    }
    Text example = {0};
    for (int i = 0; i <= request->axes && i < needed; i++)
        text_append(&example, "%s%s", i ? ", " : "", request->quantities[i]);
    error_set(error, STATUS_BAD_INPUT,
              "%s: no header names the %d columns, so they cannot be told apart; add one, or name "
              "them in order, as in %s = %s%s",
              asked->name, table->count, asked->key, example.data,
              table->rows == table->count
                  ? ". If this is a TRENTo event, set initial.spacing and initial.quantity"
                  : "");
    free(example.data);
    return false;
}

/* The time in "t = 1" or "tau0: 0.6 fm/c", if `text` is at such a name; else NaN. */
static double time_at(const char *text, double default_unit) {
    char name[16] = "", unit_text[16] = "";
    size_t length = strcspn(text, " \t\n=:");
    if (length >= sizeof name)
        return NAN;
    memcpy(name, text, length);
    text += length + strspn(text + length, " \t");
    if (!(strcmp(name, "t") == 0 || name_means(name, "time")) || (*text != '=' && *text != ':'))
        return NAN;
    text += 1 + strspn(text + 1, " \t");
    char *end;
    double value = strtod(text, &end);
    if (*text == '\n' || end == text || (*end && strchr(":-/", *end))) /* a date or a clock */
        return NAN;
    text = end + strspn(end, " \t*");
    length = strcspn(text, " \t\n,;");
    memcpy(unit_text, text, length < sizeof unit_text ? length : 0);
    Unit unit;
    return value *
           (unit_parse(unit_text, &unit) && unit.dimension == -1 ? unit.factor : default_unit);
}

/* From a column, or from the lines above the data. A time without a unit has that of the lengths.
 */
static double stated_time(const char *text, const Table *table, double length_unit) {
    const Column *column = table_find(table, "time");
    if (column)
        return column->values[0] * (*column->label.unit ? 1 : length_unit);
    int line = 1;
    for (const char *at = text; *at && line < table->lines[0]; line += *at++ == '\n') {
        bool starts_word = at == text || (!isalnum((unsigned char)at[-1]) && at[-1] != '_');
        if (starts_word && isalpha((unsigned char)*at) && !isnan(time_at(at, length_unit)))
            return time_at(at, length_unit);
    }
    return NAN;
}

bool initial_table_parse(const char *text, const InitialRequest *request, Table *table,
                         double *time, Error *error) {
    if (!table_parse(text, &request->table, table, error) ||
        (!table->named && !name_columns(request, table, error)))
        return false;
    for (int d = 0; d < request->axes; d++)
        if (!table_find(table, request->quantities[d]))
            return table_refuse_missing(table, &request->table, request->quantities[d], error);
    if (table->rows < 2)
        return refuse(error, "%s: the table has only one row", request->table.name);
    if (!initial_names_settle(request, table, error) ||
        !table_convert(table, &request->table, error))
        return false;
    *time = stated_time(text, table, table_find(table, request->quantities[0])->unit.factor);
    return true;
}

/* A row, and its place in some order. */
typedef struct {
    double key;
    int row;
} Ranked;

static int by_key(const void *one, const void *other) {
    const Ranked *a = one, *b = other;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->row - b->row;
}

/* Adds to each row's place its index along one axis times the stride, and returns the count of that
 * axis's points. Coordinates that differ by `round_off` of their span are the same. */
static int place_along(const double *x, int rows, double round_off, double stride, Ranked *places) {
    Ranked *sorted = allocate((size_t)rows, sizeof *sorted);
    for (int i = 0; i < rows; i++)
        sorted[i] = (Ranked){x[i], i};
    qsort(sorted, (size_t)rows, sizeof *sorted, by_key);
    double same = round_off * (sorted[rows - 1].key - sorted[0].key);
    int index = 0;
    for (int i = 0; i < rows; i++) {
        index += i > 0 && sorted[i].key - sorted[i - 1].key > same;
        places[sorted[i].row].key += index * stride;
    }
    free(sorted);
    return index + 1;
}

static void describe_row(const InitialRequest *request, const Table *table, int row, Text *text) {
    for (int d = 0; d < request->axes; d++) {
        const Column *column = table_find(table, request->quantities[d]);
        text_append(text, "%s%s = %.9g", d ? ", " : "", column->quantity,
                    column->values[row] / column->unit.factor);
    }
}

/* Two rows at one point may differ in the time, or in a coordinate that the grid lacks. */
static bool refuse_twins(const InitialRequest *request, const Table *table, int one, int other,
                         Error *error) {
    const Column *time = table_find(table, "time");
    Text text = {0};
    describe_row(request, table, one, &text);
    if (time && time->values[one] != time->values[other])
        text_append(&text, "; the table holds several times, of which it must keep one");
    for (const Column *column = table->columns; column < table->columns + table->count; column++)
        for (const char *axis = "xyz"; *axis && !column->quantity; axis++)
            if (name_means(column->label.name, (char[]){*axis, '\0'}))
                text_append(&text, "; the table has a column %s, but the grid has no such axis",
                            column->label.name);
    error_set(error, STATUS_BAD_INPUT, "%s:%d: the row repeats the point of line %d, %s",
              request->table.name, table->lines[other], table->lines[one], text.data);
    free(text.data);
    return false;
}

/* `places` is sorted. */
static bool check_lattice(const InitialRequest *request, const Table *table, const Ranked *places,
                          const int counts[3], Error *error) {
    for (int i = 1; i < table->rows; i++)
        if (places[i].key == places[i - 1].key)
            return refuse_twins(request, table, places[i - 1].row, places[i].row, error);
    if ((double)counts[0] * counts[1] * counts[2] == table->rows)
        return true;
    int gap = 0;
    while (gap < table->rows - 1 && places[gap].key == gap)
        gap++;
    Text text = {0};
    for (int d = 0; d < request->axes; d++)
        text_append(&text, "%s%d values of %s", d ? " and " : "", counts[d],
                    request->quantities[d]);
    text_append(&text, ", but only %d rows; the first gap is beside line %d, at ", table->rows,
                table->lines[places[gap].row]);
    describe_row(request, table, places[gap].row, &text);
    error_set(error, STATUS_BAD_INPUT,
              "%s: the rows must fill a rectangular lattice. The table has %s", request->table.name,
              text.data);
    free(text.data);
    return false;
}

/* Along a single axis nothing else would show that a coordinate is mistyped. */
static void warn_of_disorder(const InitialRequest *request, const Table *table, Text *notes) {
    const double *x = table_find(table, request->quantities[0])->values;
    for (int i = 2; request->axes == 1 && i < table->rows; i++)
        if ((x[i] > x[i - 1]) != (x[1] > x[0])) {
            text_append(notes,
                        "warning: %s:%d: %s turns back here; the rows are taken in order of %s\n",
                        request->table.name, table->lines[i], request->quantities[0],
                        request->quantities[0]);
            return;
        }
}

bool initial_table_arrange(const InitialRequest *request, Table *table, int counts[3], Text *notes,
                           Error *error) {
    Ranked *places = allocate((size_t)table->rows, sizeof *places);
    int *order = allocate((size_t)table->rows, sizeof *order);
    double stride = 1, round_off = request->axes > 1 ? 1e-10 : 0;
    for (int i = 0; i < table->rows; i++)
        places[i].row = i;
    for (int d = 0; d < 3; stride *= counts[d++])
        counts[d] = d < request->axes
                        ? place_along(table_find(table, request->quantities[d])->values,
                                      table->rows, round_off, stride, places)
                        : 1;
    qsort(places, (size_t)table->rows, sizeof *places, by_key);
    for (int i = 0; i < table->rows; i++)
        order[i] = places[i].row;
    bool ok = check_lattice(request, table, places, counts, error);
    if (ok) {
        warn_of_disorder(request, table, notes);
        table_select(table, order, table->rows);
    }
    free(order);
    free(places);
    return ok;
}
