#include "initial/file_content.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/stencil.h"

const Array *file_array(const InitialFile *file, Role role) {
    for (int input = 0; file->inputs->list[input].name; input++)
        if (file_has(file, input) && file->inputs->list[input].role == role)
            return &file->array[input];
    return NULL;
}

Box file_nodes(const InitialFile *file) {
    Box box = {.to = {1, 1, 1}};
    for (int d = 0; d < file->form.axes; d++)
        box.to[d] = file->nodes[d].count;
    return box;
}

/* Enough layers that the interpolation sees only vacuum beyond them. */
void file_pad_with_vacuum(InitialFile *file) {
    const int padding = file->padding = INTERPOLATION_POINTS / 2;
    for (Nodes *nodes = file->nodes; nodes < file->nodes + file->form.axes; nodes++) {
        const int count = nodes->count + 2 * padding;
        double *x = allocate((size_t)count, sizeof *x), spacing = nodes->x[1] - nodes->x[0];
        memcpy(x + padding, nodes->x, (size_t)nodes->count * sizeof *x);
        for (int i = 1; i <= padding; i++) {
            x[padding - i] = nodes->x[0] - i * spacing;
            x[padding + nodes->count - 1 + i] = nodes->x[nodes->count - 1] + i * spacing;
        }
        free(nodes->x);
        *nodes = (Nodes){.count = count, .x = x};
    }
}

/* The value at these places in the spans. */
static double value_in_memory(const InitialFile *file, const Array *array, const IndexSpan spans[3],
                              const int place[3]) {
    size_t n = 0;
    for (int d = file->form.axes - 1; d >= 0; d--) {
        const int own = file->nodes[d].count - 2 * file->padding, node = spans[d].from + place[d];
        const int i = node + (node < spans[d].gap_from ? 0 : spans[d].gap) - file->padding;
        if (i < 0 || i >= own)
            return 0;
        n = n * (size_t)own + (size_t)i;
    }
    return array->values[n];
}

static IndexSpan reversed(IndexSpan span, int count) {
    return (IndexSpan){count - span.to, count - span.from, count - span.gap_from - span.gap,
                       span.gap};
}

/* Reads in the dataset's own order, and gives the stride of each axis in that. */
static bool read_dataset(const InitialFile *file, const Array *array, const IndexSpan spans[3],
                         double *values, size_t stride[3], Error *error) {
    IndexSpan own[MAX_RANK];
    for (int k = 0; k < MAX_RANK; k++)
        own[k] = (IndexSpan){.to = 1};
    for (int d = 0; d < file->form.axes; d++)
        if (array->dimension[d] >= 0)
            own[array->dimension[d]] =
                file->descending[d] ? reversed(spans[d], file->nodes[d].count) : spans[d];
    size_t count = 1;
    for (int k = array->item->rank - 1; k >= 0; count *= (size_t)span_length(own[k--]))
        for (int d = 0; d < file->form.axes; d++)
            stride[d] = array->dimension[d] == k ? count : stride[d];
    return item_read(file->reader, array->item, own, values, error) &&
           item_unpack(file->reader, array->item, values, count, error);
}

bool file_read(const InitialFile *file, const Array *array, const IndexSpan spans[3],
               double *values, Error *error) {
    const Box box = {.to = {span_length(spans[0]), span_length(spans[1]), span_length(spans[2])}};
    const size_t points = box_points(&box);
    size_t stride[3] = {0};
    double *stored = array->item ? allocate(points, sizeof *stored) : NULL;
    const bool ok = !stored || read_dataset(file, array, spans, stored, stride, error);
    for (size_t n = 0; ok && n < points; n++) {
        int place[3];
        box_point(&box, n, place);
        size_t at = 0;
        for (int d = 0; d < 3; d++)
            at += stride[d] * (size_t)(file->descending[d] ? box.to[d] - 1 - place[d] : place[d]);
        values[n] = stored ? stored[at] : value_in_memory(file, array, spans, place);
    }
    free(stored);
    return ok;
}
