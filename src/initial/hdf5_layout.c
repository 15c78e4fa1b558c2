#include "initial/hdf5_layout.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"
#include "initial/hdf5_names.h"

static Storage *storage_of(const FileContent *content, const Column *column) {
    return &content->storage[column - content->table.columns];
}

static Storage *coordinate_storage(const FileContent *content, const InitialRequest *request,
                                   int d) {
    return storage_of(content, table_find(&content->table, request->quantities[d]));
}

static bool is_field(const InitialRequest *request, const Column *column) {
    for (int d = 0; d < request->axes; d++)
        if (column->quantity == request->quantities[d])
            return false;
    return column->quantity && strcmp(column->quantity, "time") != 0;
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
static bool read_line(const FileContent *content, const Item *item, int along, bool last,
                      double *values, Error *error) {
    int start[MAX_RANK], count[MAX_RANK];
    for (int k = 0; k < item->rank; k++) {
        start[k] = last && k != along ? item->extent[k] - 1 : 0;
        count[k] = k == along ? item->extent[k] : 1;
    }
    return item_read(content->reader, item, start, count, values, error);
}

/* Counts a dimension of a coordinate's dataset if its values change along it. They must do so in
 * the same way on every line, of which the first and the last are compared. */
static bool count_if_varying(const FileContent *content, Storage *storage, int k, int d,
                             int *varying, Error *error) {
    size_t count = (size_t)storage->item->extent[k];
    double *first = allocate(2 * count, sizeof *first), *last = first + count;
    bool ok = read_line(content, storage->item, k, false, first, error) &&
              read_line(content, storage->item, k, true, last, error);
    bool varies = false, same = true;
    for (size_t i = 0; i < count; i++) {
        varies |= first[i] != first[0] || last[i] != last[0];
        same &= first[i] == last[i];
    }
    if (varies)
        storage->dimension[d] = k;
    *varying += !varies ? 0 : same ? 1 : 2;
    free(first);
    return ok;
}

/* A coordinate is a list, or an array like the fields, as numpy's meshgrid makes. */
static bool read_nodes(FileContent *content, const Column *column, int d, Error *error) {
    Storage *storage = storage_of(content, column);
    int dimensions[MAX_RANK], count = long_dimensions(storage->item, dimensions), varying = 0;
    for (int i = 0; i < count; i++)
        if (!count_if_varying(content, storage, dimensions[i], d, &varying, error))
            return false;
    if (varying != 1)
        return refuse(error,
                      "%s: \"%s\" must hold two coordinates or more, and vary along one of its "
                      "dimensions only",
                      content->path, storage->item->path + 1);
    Nodes *nodes = &content->nodes[d];
    nodes->count = storage->item->extent[storage->dimension[d]];
    nodes->x = allocate((size_t)nodes->count, sizeof(double));
    Box line = {.to = {1, 1, 1}};
    line.to[d] = nodes->count;
    if (!content_read(content, column, &line, nodes->x, error))
        return false;
    content->descending[d] = nodes->x[0] > nodes->x[nodes->count - 1];
    return !content->descending[d] || content_read(content, column, &line, nodes->x, error);
}

/* Reads a list of the dimensions' names, such as "y, x", "(time, eta, x)" or "zyx". It may leave
 * out those with one value. Returns false unless it names each axis once. */
static bool parse_order(const char *list, const InitialRequest *request, const Item *item,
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
            if (name_means(label_parse(names[i]).name, request->quantities[d])) {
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
static bool order_by_attributes(const FileContent *content, const InitialRequest *request,
                                const Item *item, bool own, Order *order, Error *error) {
    static const char *const LISTS[] = {"DIMENSION_LIST", "DIMENSION_LABELS", "axes",
                                        "dims",           "dimensions",       "axis_order",
                                        "axisLabels",     "_ARRAY_DIMENSIONS"};
    for (int i = 0; i < COUNT_OF(LISTS); i++) {
        const Attribute *list =
            own ? item_attribute(item, LISTS[i]) : hdf5_inherited(&content->survey, item, LISTS[i]);
        int dimension[3] = {0};
        if (!list || !list->text)
            continue;
        if (parse_order(list->text, request, item, dimension)) {
            if (!state_order(order, list->name, dimension, request->axes, item, error))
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
static bool order_by_meshgrid(const FileContent *content, const InitialRequest *request,
                              const Item *item, Order *order, Error *error) {
    const Attribute *indexing = hdf5_inherited(&content->survey, item, "indexing");
    int dimension[MAX_RANK] = {0};
    if (indexing && indexing->text && long_dimensions(item, dimension) == request->axes) {
        bool swapped = strcasecmp(indexing->text, "xy") == 0;
        if (!swapped && strcasecmp(indexing->text, "ij") != 0)
            return refuse(error, "\"%s\" is '%.100s', but must be ij or xy", indexing->name,
                          indexing->text);
        const int meant[3] = {dimension[swapped], dimension[!swapped], dimension[2]};
        if (!state_order(order, indexing->name, meant, request->axes, item, error))
            return false;
    }
    for (int d = 0; d < request->axes; d++) {
        const Storage *coordinate = coordinate_storage(content, request, d);
        dimension[d] = coordinate->dimension[d];
        for (int e = 0; e < d; e++)
            if (dimension[e] == dimension[d])
                return true;
        if (coordinate->item->rank != item->rank)
            return true;
    }
    return state_order(order, request->quantities[0], dimension, request->axes, item, error);
}

/* Whether the dataset has a value for each node, or with `fewer` = 1 for each cell between them. */
static bool fits(const FileContent *content, const Item *item, const int dimension[3], int fewer) {
    size_t points = 1;
    for (int d = 0; d < content->axes; d++) {
        if (item->extent[dimension[d]] != content->nodes[d].count - fewer)
            return false;
        points *= (size_t)item->extent[dimension[d]];
    }
    return points == item_points(item);
}

/* [z][y][x], unless the shape fits just one other order. */
static bool order_by_shape(const FileContent *content, const Item *item, int fewer, Order *order) {
    static const int PERMUTATIONS[6][3] = {{2, 1, 0}, {0, 1, 2}, {1, 0, 2},
                                           {0, 2, 1}, {1, 2, 0}, {2, 0, 1}};
    int dimensions[MAX_RANK] = {0}, axes = content->axes, found = 0;
    if (long_dimensions(item, dimensions) != axes)
        return false;
    for (int p = 0; p < (axes == 3 ? 6 : axes); p++) {
        int dimension[3] = {0};
        for (int d = 0; d < axes; d++)
            dimension[d] = dimensions[p == 0 ? axes - 1 - d : PERMUTATIONS[p][d]];
        if (!fits(content, item, dimension, fewer))
            continue;
        memcpy(order->dimension, dimension, sizeof dimension);
        if (p == 0)
            return true;
        found++;
    }
    return found == 1;
}

static bool refuse_shape(const FileContent *content, const InitialRequest *request,
                         const Item *item, const Order *order, Error *error) {
    Text text = {0};
    for (int k = 0; k < item->rank; k++)
        text_append(&text, "[%d]", item->extent[k]);
    text_append(&text, ", but the file has ");
    for (int d = 0; d < content->axes; d++)
        text_append(&text, "%s%d values of %s", d ? " and " : "", content->nodes[d].count,
                    request->quantities[d]);
    if (order->by)
        text_append(&text, ", in the order that \"%s\" gives", order->by);
    else
        text_append(&text, "; arrays are indexed [z][y][x], unless an attribute such as axes = "
                           "\"x, y, z\" says otherwise");
    error_set(error, STATUS_BAD_INPUT, "\"%s\" has the shape %s", item->path + 1, text.data);
    free(text.data);
    return false;
}

static bool place_field(const FileContent *content, const InitialRequest *request, Storage *storage,
                        int fewer, Error *error) {
    const Item *item = storage->item;
    Order order = {0};
    if (item_points(item) == 1)
        return true;
    if (content->axes > 1 &&
        !(order_by_attributes(content, request, item, true, &order, error) &&
          (order.by || (order_by_attributes(content, request, item, false, &order, error) &&
                        order_by_meshgrid(content, request, item, &order, error)))))
        return false;
    if (!(order.by ? fits(content, item, order.dimension, fewer)
                   : order_by_shape(content, item, fewer, &order)))
        return refuse_shape(content, request, item, &order, error);
    memcpy(storage->dimension, order.dimension, sizeof order.dimension);
    return true;
}

static bool place_fields(const FileContent *content, const InitialRequest *request, int fewer,
                         Error *error) {
    for (int i = 0; i < content->table.count; i++)
        if (is_field(request, &content->table.columns[i]) &&
            !place_field(content, request, &content->storage[i], fewer, error))
            return locate(error, "%s: ", content->path);
    return true;
}

/* Coordinates with one value more than the fields are the edges of cells. */
static bool place_on_nodes_or_cells(FileContent *content, const InitialRequest *request,
                                    Error *error) {
    if (place_fields(content, request, 0, error))
        return true;
    Error ignored;
    if (!place_fields(content, request, 1, &ignored))
        return false;
    for (Nodes *nodes = content->nodes; nodes < content->nodes + content->axes; nodes++) {
        nodes->count--;
        for (int i = 0; i < nodes->count; i++)
            nodes->x[i] = (nodes->x[i] + nodes->x[i + 1]) / 2;
    }
    return true;
}

/* The common length of the datasets in use, if they are the columns of a table; else 0. */
static int count_rows(const FileContent *content, const InitialRequest *request) {
    size_t rows = item_points(coordinate_storage(content, request, 0)->item);
    bool varies = false;
    for (int i = 0; i < content->table.count; i++) {
        const Column *column = &content->table.columns[i];
        const Item *item = content->storage[i].item;
        bool uniform = item_points(item) == 1 && is_field(request, column);
        if (!column->quantity || uniform || strcmp(column->quantity, "time") == 0)
            continue;
        if (item->rank != 1 || item_points(item) != rows)
            return 0;
        varies |= is_field(request, column);
    }
    return varies && rows > 1 ? (int)rows : 0;
}

/* Reads the columns whole, since their rows may come in any order. */
static bool read_rows(FileContent *content, const InitialRequest *request, int rows, Text *notes,
                      Error *error) {
    Table *table = &content->table;
    Column *time = table_find(table, "time");
    if (time)
        time->quantity = NULL;
    free(content->nodes[0].x);
    content->nodes[0] = (Nodes){.count = rows};
    content->axes = 1;
    content->descending[0] = false;
    table->rows = rows;
    table->lines = allocate((size_t)rows, sizeof(int));
    for (int i = 0; i < rows; i++)
        table->lines[i] = i + 1;
    for (Column *column = table->columns; column < table->columns + table->count; column++) {
        if (!column->quantity)
            continue;
        Storage *storage = storage_of(content, column);
        storage->dimension[0] = item_points(storage->item) == 1 ? -1 : 0;
        column->values = allocate((size_t)rows, sizeof(double));
        if (!content_read(content, column, &(Box){.to = {rows, 1, 1}}, column->values, error))
            return false;
    }
    free(content->storage);
    content->storage = NULL;
    return content_take_rows(content, request, notes, error);
}

static bool is_rising(const Nodes *nodes) {
    for (int i = 1; i < nodes->count; i++)
        if (!(nodes->x[i] > nodes->x[i - 1]))
            return false;
    return true;
}

bool hdf5_layout_read(FileContent *content, const InitialRequest *request, Text *notes,
                      Error *error) {
    content->axes = request->axes;
    for (int i = 0; i < content->table.count; i++)
        for (int d = 0; d < 3; d++)
            content->storage[i].dimension[d] = -1;
    for (int d = 0; d < request->axes; d++)
        if (!table_find(&content->table, request->quantities[d]))
            return refuse(error, "%s has no dataset \"%s\" with the coordinates of that axis",
                          content->path, request->quantities[d]);
    int rows = count_rows(content, request);
    if (rows && request->axes > 1)
        return read_rows(content, request, rows, notes, error);
    for (int d = 0; d < request->axes; d++)
        if (!read_nodes(content, table_find(&content->table, request->quantities[d]), d, error))
            return false;
    if (rows && !is_rising(&content->nodes[0]))
        return read_rows(content, request, rows, notes, error);
    return place_on_nodes_or_cells(content, request, error);
}
