#include "initial/file_content.h"

#include <stdlib.h>

#include "base/allocate.h"

const Array *file_array(const InitialFile *file, Role role) {
    for (int input = 0; file->inputs->list[input].name; input++)
        if (file_has(file, input) && file->inputs->list[input].role == role)
            return &file->array[input];
    return NULL;
}

const Array *file_density(const InitialFile *file) {
    const Array *density = file_array(file, ROLE_DENSITY);
    for (int input = 0; !density && file->inputs->list[input].name; input++)
        if (file_has(file, input) && file->inputs->list[input].stands_in)
            density = &file->array[input];
    return density;
}

Box file_nodes(const InitialFile *file) {
    Box box = {.to = {1, 1, 1}};
    for (int d = 0; d < file->form.axes; d++)
        box.to[d] = file->nodes[d].count;
    return box;
}

/* Without the padding. */
static int own_nodes(const InitialFile *file, int d) {
    return file->nodes[d].count - file->padding[d][LOWER] - file->padding[d][UPPER];
}

/* The part of a span that lies among so many nodes from `first` on, counted from there. */
static IndexSpan clipped(IndexSpan span, int first, int count) {
    int ends[] = {span.from, span.to, span.gap_from, span.gap_from + span.gap};
    for (int *end = ends; end < ends + COUNT_OF(ends); end++)
        *end = *end < first ? 0 : fewer(*end - first, count);
    return (IndexSpan){ends[0], ends[1], ends[2], ends[3] - ends[2]};
}

/* The value at these places in spans of the file's own nodes. */
static double value_in_memory(const InitialFile *file, const Array *array, const IndexSpan spans[3],
                              const int place[3]) {
    size_t n = 0;
    for (int d = file->form.axes - 1; d >= 0; d--) {
        const int node = spans[d].from + place[d];
        n = n * (size_t)own_nodes(file, d) +
            (size_t)(node + (node < spans[d].gap_from ? 0 : spans[d].gap));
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
                file->descending[d] ? reversed(spans[d], own_nodes(file, d)) : spans[d];
    size_t count = 1;
    for (int k = array->item->rank - 1; k >= 0; count *= (size_t)span_length(own[k--]))
        for (int d = 0; d < file->form.axes; d++)
            stride[d] = array->dimension[d] == k ? count : stride[d];
    return item_read(file->reader, array->item, own, values, error) &&
           item_unpack(file->reader, array->item, values, count, error);
}

bool file_read(const InitialFile *file, const Array *array, const IndexSpan spans[3],
               double *values, Error *error) {
    IndexSpan own[3];
    Box box = {0};
    size_t step[3], total = 1, lead = 0; /* in `values`, where so many of the padding come first */
    for (int d = 0; d < 3; total *= (size_t)span_length(spans[d++])) {
        const int below = file->padding[d][LOWER];
        own[d] = d < file->form.axes ? clipped(spans[d], below, own_nodes(file, d)) : spans[d];
        box.to[d] = span_length(own[d]);
        step[d] = total;
        lead += total * (size_t)span_length(clipped(spans[d], 0, below));
    }
    for (size_t n = 0; n < total; n++)
        values[n] = 0;
    const size_t points = box_points(&box);
    size_t stride[3] = {0};
    double *stored = array->item && points > 0 ? allocate(points, sizeof *stored) : NULL;
    const bool ok = !stored || read_dataset(file, array, own, stored, stride, error);
    for (size_t n = 0; ok && n < points; n++) {
        int place[3];
        box_point(&box, n, place);
        size_t from = 0, to = lead;
        for (int d = 0; d < 3; d++) {
            from += stride[d] * (size_t)(file->descending[d] ? box.to[d] - 1 - place[d] : place[d]);
            to += step[d] * (size_t)place[d];
        }
        values[to] = stored ? stored[from] : value_in_memory(file, array, own, place);
    }
    free(stored);
    return ok;
}

/* The ranks divide the last axis. */
double *file_read_share(const InitialFile *file, const Team *team, const Array *array, Box *box) {
    *box = file_nodes(file);
    const int last = file->form.axes - 1;
    const int64_t count = box->to[last];
    box->from[last] = (int)(count * team->rank / team->size);
    box->to[last] = (int)(count * (team->rank + 1) / team->size);
    IndexSpan spans[3];
    for (int d = 0; d < 3; d++)
        spans[d] = (IndexSpan){.from = box->from[d], .to = box->to[d]};
    double *values = allocate(box_points(box), sizeof *values);
    if (file_read(file, array, spans, values, &(Error){0}))
        return values;
    free(values);
    return NULL;
}
