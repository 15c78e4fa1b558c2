#include "initial/file_content.h"

#include <math.h>
#include <stdlib.h>

#include "base/allocate.h"

bool content_take_rows(FileContent *content, const InitialRequest *request, Text *notes,
                       Error *error) {
    int counts[3];
    if (!initial_table_arrange(request, &content->table, counts, notes, error))
        return false;
    content->axes = request->axes;
    size_t stride = 1;
    for (int d = 0; d < request->axes; stride *= (size_t)counts[d++]) {
        const double *x = table_find(&content->table, request->quantities[d])->values;
        Nodes *nodes = &content->nodes[d];
        *nodes = (Nodes){.count = counts[d], .x = allocate((size_t)counts[d], sizeof(double))};
        for (int i = 0; i < counts[d]; i++)
            nodes->x[i] = x[(size_t)i * stride];
    }
    return true;
}

Box content_nodes(const FileContent *content) {
    Box box = {.to = {1, 1, 1}};
    for (int d = 0; d < content->axes; d++)
        box.to[d] = content->nodes[d].count;
    return box;
}

/* Copies a box of values, of which the first is at `first` and the others follow at these strides.
 */
static void gather(const double *first, const ptrdiff_t stride[3], const Box *box, double *values) {
    for (int k = 0; k < box->to[2] - box->from[2]; k++)
        for (int j = 0; j < box->to[1] - box->from[1]; j++)
            for (int i = 0; i < box->to[0] - box->from[0]; i++)
                *values++ = first[i * stride[0] + j * stride[1] + k * stride[2]];
}

static void read_memory(const FileContent *content, const Column *column, const Box *box,
                        double *values) {
    ptrdiff_t stride[3] = {0}, first = 0, next = 1;
    for (int d = 0; d < content->axes; next *= content->nodes[d++].count) {
        stride[d] = next;
        first += box->from[d] * stride[d];
    }
    gather(column->values + first, stride, box, values);
}

static bool read_storage(const FileContent *content, const Storage *storage, const Box *box,
                         double *values, Error *error) {
    int start[MAX_RANK] = {0}, count[MAX_RANK];
    for (int k = 0; k < MAX_RANK; k++)
        count[k] = 1;
    for (int d = 0; d < content->axes; d++) {
        int k = storage->dimension[d];
        if (k < 0)
            continue;
        start[k] = content->descending[d] ? content->nodes[d].count - box->to[d] : box->from[d];
        count[k] = box->to[d] - box->from[d];
    }
    ptrdiff_t stride[3] = {0}, first = 0;
    for (int d = 0; d < content->axes; d++) {
        stride[d] = storage->dimension[d] >= 0;
        for (int k = storage->dimension[d] + 1; k < storage->item->rank; k++)
            stride[d] *= count[k];
        if (content->descending[d]) {
            first += stride[d] * (box->to[d] - box->from[d] - 1);
            stride[d] = -stride[d];
        }
    }
    double *stored = allocate(box_points(box), sizeof *stored);
    bool ok = item_read(content->reader, storage->item, start, count, stored, error);
    gather(stored + first, stride, box, values);
    free(stored);
    return ok;
}

static double number_or(const Item *item, const char *attribute, double fallback) {
    const Attribute *found = item_attribute(item, attribute);
    return found && !isnan(found->number) ? found->number : fallback;
}

/* Undoes netCDF's packing of values, and converts them but for any power of T in their unit. */
static bool read_converted(const FileContent *content, const Column *column, const Box *box,
                           double *values, Error *error) {
    const Storage *storage = &content->storage[column - content->table.columns];
    const Item *item = storage->item;
    if (!read_storage(content, storage, box, values, error))
        return false;
    double scale = number_or(item, "scale_factor", 1), offset = number_or(item, "add_offset", 0);
    double missing = number_or(item, "_FillValue", NAN);
    for (size_t n = 0, points = box_points(box); n < points; n++) {
        if (!isfinite(values[n]) || values[n] == missing)
            return refuse(error, "%s: \"%s\" has values that are missing or not finite",
                          content->path, item->path + 1);
        values[n] =
            (offset == 0 ? values[n] * scale : values[n] * scale + offset) * column->unit.factor;
    }
    return true;
}

bool content_read(const FileContent *content, const Column *column, const Box *box, double *values,
                  Error *error) {
    if (!content->storage) {
        read_memory(content, column, box, values);
        return true;
    }
    int power = column->unit.temperature_power;
    if (!read_converted(content, column, box, values, error))
        return false;
    if (power == 0)
        return true;
    const Column *temperature = table_find(&content->table, "T");
    if (!temperature || temperature == column)
        return refuse(error, "%s: '%s' is in units of T, which the file does not give",
                      content->path, column->label.name);
    size_t points = box_points(box);
    double *T = allocate(points, sizeof *T);
    bool ok = read_converted(content, temperature, box, T, error);
    for (size_t n = 0; n < points; n++)
        values[n] *= pow(T[n], power);
    free(T);
    return ok;
}

void content_free(FileContent *content) {
    for (int d = 0; d < 3; d++)
        free(content->nodes[d].x);
    table_free(&content->table);
    free(content->storage);
    survey_free(&content->survey);
    reader_close(content->reader);
    free(content->path);
}
