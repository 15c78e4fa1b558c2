#include "mesh/field.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/simd.h"

/* Kernels read whole groups of lanes, up to this far beyond the last ghost. */
enum { SLACK = 4 * LANES, PAGE = 4096 / sizeof(double) };

/* The layout without its memory. *offset is where the origin lies. */
static Field layout(const Block *block, int variables, ptrdiff_t *offset) {
    Field field = {.variables = variables, .step[0] = 1};
    ptrdiff_t extent = LANES + padded(block->size[0] + block->halo);
    *offset = LANES;
    for (int d = 1; d < 3; d++) {
        int ghosts = d < block->grid.axes ? block->halo : 0;
        field.step[d] = extent;
        *offset += ghosts * extent;
        extent *= block->size[d] + 2 * ghosts;
    }
    /* An odd number of cache lines past a page keeps the variables in different cache sets. */
    field.stride = (extent + SLACK + PAGE - 1) / PAGE * PAGE + 11 * LANES;
    return field;
}

Field field_create(const Block *block, int variables) {
    ptrdiff_t offset;
    Field field = layout(block, variables, &offset);
    field.memory = allocate_aligned((size_t)(variables * field.stride), sizeof(double));
    field.origin = field.memory + offset;
    return field;
}

void field_free(Field *field) {
    free(field->memory);
    *field = (Field){0};
}

double field_bytes(const Block *block, int variables) {
    ptrdiff_t offset;
    return (double)layout(block, variables, &offset).stride * variables * sizeof(double);
}

size_t field_pack(const Field *field, int variable, const Box *box, double *dense) {
    size_t count = 0, length = (size_t)(box->to[0] - box->from[0]);
    for (int k = box->from[2]; k < box->to[2]; k++)
        for (int j = box->from[1]; j < box->to[1]; j++, count += length)
            memcpy(dense + count, field_at(field, variable, box->from[0], j, k),
                   length * sizeof(double));
    return count;
}

size_t field_unpack(const Field *field, int variable, const Box *box, const double *dense) {
    size_t count = 0, length = (size_t)(box->to[0] - box->from[0]);
    for (int k = box->from[2]; k < box->to[2]; k++)
        for (int j = box->from[1]; j < box->to[1]; j++, count += length)
            memcpy(field_at(field, variable, box->from[0], j, k), dense + count,
                   length * sizeof(double));
    return count;
}

bool box_next_strip(const Box *box, Strip *strip) {
    int *index = strip->index;
    if (strip->length == 0 && box_points(box) == 0)
        return false;
    if (strip->length == 0)
        memcpy(index, box->from, sizeof box->from);
    index[0] += strip->length;
    for (int d = 0; d < 2 && index[d] >= box->to[d]; d++) {
        index[d] = box->from[d];
        index[d + 1]++;
    }
    strip->length = fewer(box->to[0] - index[0], TILE);
    return index[2] < box->to[2];
}
