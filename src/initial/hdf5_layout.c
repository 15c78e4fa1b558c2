#include "initial/hdf5_layout.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"
#include "initial/hdf5_names.h"

static int axes_of(const InitialFile *file) {
    return file->table.request.axes;
}

static const char *name_of_axis(const InitialFile *file, int d) {
    return file->table.request.quantity[d]->name;
}

static Array *coordinate_dataset(const InitialFile *file, int d) {
    return &file->datasets[table_find(&file->table, name_of_axis(file, d)) - file->table.columns];
}

static bool is_field(const Column *column) {
    return column->quantity && column->quantity->role != ROLE_COORDINATE &&
           column->quantity != &time_quantity;
}

/* Lists the dimensions with more than one value, and returns their count. */
static int long_dimensions(const Item *item, int dimensions[MAX_RANK]) {
    int count = 0;
    for (int k = 0; k < item->rank; k++)
        if (item->extent[k] > 1)
            dimensions[count++] = k;
    return count;
}

/* The first or the last line of a dataset along one of its dimensions. */
static bool read_line(const InitialFile *file, const Item *item, int along, bool last,
                      double *values, Error *error) {
    IndexSpan line[MAX_RANK];
    for (int k = 0; k < item->rank; k++) {
        const int from = last && k != along ? item->extent[k] - 1 : 0;
        line[k] = (IndexSpan){.from = from, .to = k == along ? item->extent[k] : from + 1};
    }
    return item_read(file->reader, item, line, values, error);
}

/* Counts a dimension of a coordinate's dataset if its values change along it. They must do so in
 * the same way on every line, of which the first and the last are compared. */
static bool count_if_varying(const InitialFile *file, Array *dataset, int k, int d, int *varying,
                             Error *error) {
    size_t count = (size_t)dataset->item->extent[k];
    double *first = allocate(2 * count, sizeof *first), *last = first + count;
    bool ok = read_line(file, dataset->item, k, false, first, error) &&
              read_line(file, dataset->item, k, true, last, error);
    bool varies = false, same = true;
    for (size_t i = 0; i < count; i++) {
        varies |= first[i] != first[0] || last[i] != last[0];
        same &= first[i] == last[i];
    }
    if (varies)
        dataset->dimension[d] = k;
    *varying += !varies ? 0 : same ? 1 : 2;
    free(first);
    return ok;
}

/* A coordinate is a list, or an array like the fields, as numpy's meshgrid makes. */
static bool read_nodes(InitialFile *file, int d, Error *error) {
    Array *dataset = coordinate_dataset(file, d);
    int dimensions[MAX_RANK], count = long_dimensions(dataset->item, dimensions), varying = 0;
    for (int i = 0; i < count; i++)
        if (!count_if_varying(file, dataset, dimensions[i], d, &varying, error))
            return false;
    if (varying != 1)
        return refuse(error,
                      "%s: \"%s\" must hold two coordinates or more, and vary along one of its "
                      "dimensions only",
                      file->path, dataset->item->path + 1);
    Nodes *nodes = &file->table.nodes[d];
    nodes->count = dataset->item->extent[dataset->dimension[d]];
    const int last = nodes->count - 1;
    const double unit = table_find(&file->table, name_of_axis(file, d))->unit.factor;
    double *line = allocate((size_t)nodes->count, sizeof *line);
    const bool ok = read_line(file, dataset->item, dataset->dimension[d], false, line, error) &&
                    item_unpack(file->reader, dataset->item, line, (size_t)nodes->count, error);
    file->descending[d] = line[0] > line[last];
    nodes->x = allocate((size_t)nodes->count, sizeof(double));
    for (int i = 0; i <= last; i++)
        nodes->x[i] = line[file->descending[d] ? last - i : i] * unit;
    free(line);
    return ok;
}

/* Reads a list of the dimensions' names, such as "y, x", "(time, eta, x)" or "zyx". It may leave
 * out those with one value. Returns false unless it names each axis once. */
static bool parse_order(const char *list, const TableRequest *request, const Item *item,
                        int dimension[3]) {
    char *copy = string_copy(list), *rest;
    const char *names[MAX_RANK + 1];
    char letters[3][2] = {{0}};
    int count = 0, dimensions[MAX_RANK], found = 0;
    for (char *word = strtok_r(copy, " ,;:'\"()[]", &rest); word && count <= MAX_RANK;
         word = strtok_r(NULL, " ,;:'\"()[]", &rest))
        names[count++] = word;
    if (count == 1 && strlen(names[0]) <= 3 && !names[0][strspn(names[0], "xyzXYZ")]) {
        const char *word = names[0];
        for (count = 0; word[count]; count++) {
            letters[count][0] = word[count];
            names[count] = letters[count];
        }
    }
    bool all = count == item->rank, fits = all || count == long_dimensions(item, dimensions);
    for (int i = 0; fits && i < count; i++)
        for (int d = 0; d < request->axes; d++)
            if (name_means(label_parse(names[i]).name, request->quantity[d])) {
                dimension[d] = all ? i : dimensions[i];
                found ^= 1 << d;
            }
    free(copy);
    return found == (1 << request->axes) - 1;
}

/* One statement of the order of a field's axes. */
typedef struct {
    const char *by; /* NULL if there is none yet */
    int dimension[3];
} Order;

/* All statements must agree. */
static bool state_order(Order *order, const char *by, const int dimension[3], int axes,
                        const Item *item, Error *error) {
    if (order->by && memcmp(order->dimension, dimension, (size_t)axes * sizeof(int)) != 0)
        return refuse(error, "the order of the axes of \"%s\" differs between \"%s\" and \"%s\"",
                      item->path + 1, order->by, by);
    order->by = by;
    memcpy(order->dimension, dimension, sizeof order->dimension);
    return true;
}

/* A dataset's own attributes outrank those of its groups. HDF5's labels and scales may be absent or
 * generic, but an attribute that the user wrote must make sense. */
static bool order_by_attributes(const InitialFile *file, const Item *item, bool own, Order *order,
                                Error *error) {
    static const char *const LISTS[] = {"DIMENSION_LIST", "DIMENSION_LABELS", "axes",
                                        "dims",           "dimensions",       "axis_order",
                                        "axisLabels",     "_ARRAY_DIMENSIONS"};
    for (int i = 0; i < COUNT_OF(LISTS); i++) {
        const Attribute *list =
            own ? item_attribute(item, LISTS[i]) : hdf5_inherited(&file->survey, item, LISTS[i]);
        int dimension[3] = {0};
        if (!list || !list->text)
            continue;
        if (parse_order(list->text, &file->table.request, item, dimension)) {
            if (!state_order(order, list->name, dimension, axes_of(file), item, error))
                return false;
        } else if (i >= 2) {
            return refuse(error,
                          "\"%s\" is '%.100s', which does not give each of the grid's axes a "
                          "dimension of \"%s\"",
                          list->name, list->text, item->path + 1);
        }
    }
    return true;
}

/* numpy's meshgrid has indexing = "ij" for [x][y][z] and "xy" for [y][x][z], and its arrays of
 * coordinates show which it was. */
static bool order_by_meshgrid(const InitialFile *file, const Item *item, Order *order,
                              Error *error) {
    const Attribute *indexing = hdf5_inherited(&file->survey, item, "indexing");
    int dimension[MAX_RANK] = {0};
    if (indexing && indexing->text && long_dimensions(item, dimension) == axes_of(file)) {
        bool swapped = strcasecmp(indexing->text, "xy") == 0;
        if (!swapped && strcasecmp(indexing->text, "ij") != 0)
            return refuse(error, "\"%s\" is '%.100s', but must be ij or xy", indexing->name,
                          indexing->text);
        const int meant[3] = {dimension[swapped], dimension[!swapped], dimension[2]};
        if (!state_order(order, indexing->name, meant, axes_of(file), item, error))
            return false;
    }
    for (int d = 0; d < axes_of(file); d++) {
        const Array *coordinate = coordinate_dataset(file, d);
        dimension[d] = coordinate->dimension[d];
        for (int e = 0; e < d; e++)
            if (dimension[e] == dimension[d])
                return true;
        if (coordinate->item->rank != item->rank)
            return true;
    }
    return state_order(order, name_of_axis(file, 0), dimension, axes_of(file), item, error);
}

/* Whether the dataset has a value for each node, or with `fewer` = 1 for each cell between them. */
static bool fits(const InitialFile *file, const Item *item, const int dimension[3], int fewer) {
    size_t points = 1;
    for (int d = 0; d < axes_of(file); d++) {
        if (item->extent[dimension[d]] != file->table.nodes[d].count - fewer)
            return false;
        points *= (size_t)item->extent[dimension[d]];
    }
    return points == item_points(item);
}

/* [z][y][x], unless the shape fits just one other order. */
static bool order_by_shape(const InitialFile *file, const Item *item, int fewer, Order *order) {
    static const int PERMUTATIONS[6][3] = {{2, 1, 0}, {0, 1, 2}, {1, 0, 2},
                                           {0, 2, 1}, {1, 2, 0}, {2, 0, 1}};
    int dimensions[MAX_RANK] = {0}, axes = axes_of(file), found = 0;
    if (long_dimensions(item, dimensions) != axes)
        return false;
    for (int p = 0; p < (axes == 3 ? 6 : axes); p++) {
        int dimension[3] = {0};
        for (int d = 0; d < axes; d++)
            dimension[d] = dimensions[p == 0 ? axes - 1 - d : PERMUTATIONS[p][d]];
        if (!fits(file, item, dimension, fewer))
            continue;
        memcpy(order->dimension, dimension, sizeof dimension);
        if (p == 0)
            return true;
        found++;
    }
    return found == 1;
}

static bool refuse_shape(const InitialFile *file, const Item *item, const Order *order,
                         Error *error) {
    Text text = {0};
    for (int k = 0; k < item->rank; k++)
        text_append(&text, "[%d]", item->extent[k]);
    text_append(&text, ", but the file has ");
    for (int d = 0; d < axes_of(file); d++)
        text_append(&text, "%s%d values of %s", d ? " and " : "", file->table.nodes[d].count,
                    name_of_axis(file, d));
    if (order->by)
        text_append(&text, ", in the order that \"%s\" gives", order->by);
    else
        text_append(&text, "; arrays are indexed [z][y][x], unless an attribute such as axes = "
                           "\"x, y, z\" says otherwise");
    error_set(error, STATUS_BAD_INPUT, "\"%s\" has the shape %s", item->path + 1, text.data);
    free(text.data);
    return false;
}

static bool place_field(const InitialFile *file, Array *dataset, int fewer, Error *error) {
    const Item *item = dataset->item;
    Order order = {0};
    if (item_points(item) == 1)
        return true;
    if (axes_of(file) > 1 &&
        !(order_by_attributes(file, item, true, &order, error) &&
          (order.by || (order_by_attributes(file, item, false, &order, error) &&
                        order_by_meshgrid(file, item, &order, error)))))
        return false;
    if (!(order.by ? fits(file, item, order.dimension, fewer)
                   : order_by_shape(file, item, fewer, &order)))
        return refuse_shape(file, item, &order, error);
    memcpy(dataset->dimension, order.dimension, sizeof order.dimension);
    return true;
}

static bool place_fields(const InitialFile *file, int fewer, Error *error) {
    for (int i = 0; i < file->table.count; i++)
        if (is_field(&file->table.columns[i]) &&
            !place_field(file, &file->datasets[i], fewer, error))
            return locate(error, "%s: ", file->path);
    return true;
}

/* Coordinates with one value more than the fields are the edges of cells. */
static bool place_on_nodes_or_cells(InitialFile *file, Error *error) {
    if (place_fields(file, 0, error))
        return true;
    Error ignored;
    if (!place_fields(file, 1, &ignored))
        return false;
    for (Nodes *nodes = file->table.nodes; nodes < file->table.nodes + axes_of(file); nodes++) {
        nodes->count--;
        for (int i = 0; i < nodes->count; i++)
            nodes->x[i] = (nodes->x[i] + nodes->x[i + 1]) / 2;
    }
    return true;
}

/* The common length of the datasets in use, if they are the columns of a table; else 0. */
static int count_rows(const InitialFile *file) {
    const size_t rows = item_points(coordinate_dataset(file, 0)->item);
    bool varies = false;
    for (int i = 0; i < file->table.count; i++) {
        const Column *column = &file->table.columns[i];
        const Item *item = file->datasets[i].item;
        if (!column->quantity || column->quantity == &time_quantity ||
            (column->scalar && is_field(column)))
            continue;
        if (item->rank != 1 || item_points(item) != rows)
            return 0;
        varies |= is_field(column);
    }
    return varies && rows > 1 ? (int)rows : 0;
}

/* Reads the columns whole, since their rows may come in any order. */
static bool read_rows(InitialFile *file, int rows, Text *notes, Error *error) {
    Table *table = &file->table;
    table->rows = rows;
    table->lines = allocate((size_t)rows, sizeof(int));
    for (int i = 0; i < rows; i++)
        table->lines[i] = i + 1;
    for (Column *column = table->columns; column < table->columns + table->count; column++) {
        const Item *item = file->datasets[column - table->columns].item;
        column->quantity = column->quantity == &time_quantity ? NULL : column->quantity;
        if (!column->quantity)
            continue;
        column->values = allocate((size_t)rows, sizeof(double));
        if (!item_read(file->reader, item, NULL, column->values, error) ||
            !item_unpack(file->reader, item, column->values, item_points(item), error))
            return false;
        for (int i = 1; column->scalar && i < rows; i++)
            column->values[i] = column->values[0];
    }
    free(file->datasets);
    file->datasets = NULL;
    return initial_table_arrange(table, notes, error);
}

static bool is_rising(const Nodes *nodes) {
    for (int i = 1; i < nodes->count; i++)
        if (!(nodes->x[i] > nodes->x[i - 1]))
            return false;
    return true;
}

bool hdf5_layout_read(InitialFile *file, Text *notes, Error *error) {
    for (int d = 0; d < axes_of(file); d++)
        if (!table_find(&file->table, name_of_axis(file, d)))
            return refuse(error, "%s has no dataset \"%s\" with the coordinates of that axis",
                          file->path, name_of_axis(file, d));
    int rows = count_rows(file);
    if (rows && axes_of(file) > 1)
        return read_rows(file, rows, notes, error);
    for (int d = 0; d < axes_of(file); d++)
        if (!read_nodes(file, d, error))
            return false;
    if (rows && !is_rising(&file->table.nodes[0]))
        return read_rows(file, rows, notes, error);
    return place_on_nodes_or_cells(file, error);
}
