#include "tables/initial_table.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/allocate.h"

static const Column *coordinate(const Table *table, int d) {
    return table_find(table, table->request.quantity[d]->name);
}

/* Only a model with one field leaves no doubt about a table without a header. */
static bool name_columns(Table *table, Error *error) {
    const TableRequest *request = &table->request;
    const int needed = request->count - 1; /* all but the time */
    if (table->count == needed && needed == request->axes + 1 && !*table->columns[0].label.unit) {
        for (int i = 0; i < table->count; i++)
            table->columns[i].quantity = request->quantity[i];
        table->names_origin = origin_of("in the model's order");
        return true;
    }
    Text example = {0};
    for (int i = 0; i <= request->axes; i++)
        text_append(&example, "%s%s", i ? ", " : "", request->quantity[i]->name);
    error_set(error, STATUS_BAD_INPUT,
              "%s: no header names the %d columns, so they cannot be told apart; add one, or name "
              "them in order, as in %s = %s%s",
              request->name, table->count, request->key, example.data,
              table->rows == table->count
                  ? ". If this is a TRENTo event, set initial.spacing and initial.quantity"
                  : "");
    free(example.data);
    return false;
}

bool initial_table_parse(const char *text, const TableRequest *request, Table *table, Text *notes,
                         Error *error) {
    if (!table_parse(text, request, table, error) || (!table->named && !name_columns(table, error)))
        return false;
    for (int d = 0; d < request->axes; d++)
        if (!coordinate(table, d))
            return table_refuse_missing(table, request->quantity[d]->name, error);
    if (table->rows < 2)
        return refuse(error, "%s: the table has only one row", request->name);
    if (!initial_names_settle(table, error))
        return false;
    initial_names_warn(table, notes);
    const Column *time = table_find(table, "time");
    remarks_scan(&table->remarks, text, table->lines[0] - 1, false);
    snprintf(table->format, sizeof table->format, "a table");
    table_read_time(table, time ? time->values[0] : NAN);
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

static void describe_row(const Table *table, int row, Text *text) {
    for (int d = 0; d < table->request.axes; d++) {
        const Column *column = coordinate(table, d);
        text_append(text, "%s%s = %.9g", d ? ", " : "", column->quantity->name,
                    column->values[row] / column->unit.factor);
    }
}

/* Two rows at one point may differ in the time, or in a coordinate that the grid lacks. */
static bool refuse_twins(const Table *table, int one, int other, Error *error) {
    const Column *time = table_find(table, "time");
    Text text = {0};
    describe_row(table, one, &text);
    if (time && time->values[one] != time->values[other])
        text_append(&text, "; the table holds several times, of which it must keep one");
    for (const Column *column = table->columns; column < table->columns + table->count; column++)
        for (int c = 0; c < 3 && !column->quantity; c++)
            if (name_means(column->label.name, &coordinate_quantities[c]))
                text_append(&text, "; the table has a column %s, but the grid has no such axis",
                            column->label.name);
    error_set(error, STATUS_BAD_INPUT, "%s:%d: the row repeats the point of line %d, %s",
              table->request.name, table->lines[other], table->lines[one], text.data);
    free(text.data);
    return false;
}

/* `places` is sorted. */
static bool check_lattice(const Table *table, const Ranked *places, const int counts[3],
                          Error *error) {
    for (int i = 1; i < table->rows; i++)
        if (places[i].key == places[i - 1].key)
            return refuse_twins(table, places[i - 1].row, places[i].row, error);
    if ((double)counts[0] * counts[1] * counts[2] == table->rows)
        return true;
    int gap = 0;
    while (gap < table->rows - 1 && places[gap].key == gap)
        gap++;
    Text text = {0};
    for (int d = 0; d < table->request.axes; d++)
        text_append(&text, "%s%d values of %s", d ? " and " : "", counts[d],
                    table->request.quantity[d]->name);
    text_append(&text, ", but only %d rows; the first gap is beside line %d, at ", table->rows,
                table->lines[places[gap].row]);
    describe_row(table, places[gap].row, &text);
    error_set(error, STATUS_BAD_INPUT,
              "%s: the rows must fill a rectangular lattice. The table has %s", table->request.name,
              text.data);
    free(text.data);
    return false;
}

/* Along a single axis nothing else would show that a coordinate is mistyped. */
static void warn_of_disorder(const Table *table, Text *notes) {
    const double *x = coordinate(table, 0)->values;
    for (int i = 2; table->request.axes == 1 && i < table->rows; i++)
        if ((x[i] > x[i - 1]) != (x[1] > x[0])) {
            text_append(notes,
                        "warning: %s:%d: %s turns back here; the rows are taken in order of %s\n",
                        table->request.name, table->lines[i], table->request.quantity[0]->name,
                        table->request.quantity[0]->name);
            return;
        }
}

static void take_nodes(Table *table, const int counts[3]) {
    size_t stride = 1;
    for (int d = 0; d < table->request.axes; stride *= (size_t)counts[d++]) {
        Nodes *nodes = &table->nodes[d];
        nodes->count = counts[d];
        nodes->x = reallocate(nodes->x, (size_t)counts[d], sizeof(double));
        for (int i = 0; i < counts[d]; i++)
            nodes->x[i] = coordinate(table, d)->values[(size_t)i * stride];
    }
}

bool initial_table_arrange(Table *table, Text *notes, Error *error) {
    if (!table_convert(table, error))
        return false;
    Ranked *places = allocate((size_t)table->rows, sizeof *places);
    int *order = allocate((size_t)table->rows, sizeof *order), counts[3] = {1, 1, 1};
    double stride = 1, round_off = table->request.axes > 1 ? 1e-10 : 0;
    for (int i = 0; i < table->rows; i++)
        places[i].row = i;
    for (int d = 0; d < table->request.axes; stride *= counts[d++])
        counts[d] =
            place_along(coordinate(table, d)->values, table->rows, round_off, stride, places);
    qsort(places, (size_t)table->rows, sizeof *places, by_key);
    for (int i = 0; i < table->rows; i++)
        order[i] = places[i].row;
    bool ok = check_lattice(table, places, counts, error);
    if (ok) {
        warn_of_disorder(table, notes);
        table_select(table, order, table->rows);
        take_nodes(table, counts);
    }
    free(order);
    free(places);
    return ok;
}
