/* Several variables on a block, each contiguous, with ghost layers on the resolved axes. */
#pragma once

#include "base/simd.h"
#include "mesh/grid.h"

typedef struct {
    double *memory;
    double *origin; /* variable 0 at the block's first point; every row starts on a cache line */
    int variables;
    ptrdiff_t stride;  /* from one variable to the next */
    ptrdiff_t step[3]; /* from one point to the next along each axis; step[0] is 1 */
} Field;

Field field_create(const Block *block, int variables);
void field_free(Field *field);
double field_bytes(const Block *block, int variables);

static inline double *field_at(const Field *field, int variable, int i, int j, int k) {
    return field->origin + variable * field->stride + i + j * field->step[1] + k * field->step[2];
}

static inline double *field_point(const Field *field, int variable, const int index[3]) {
    return field_at(field, variable, index[0], index[1], index[2]);
}

/* Copy a box of one variable to or from a dense array, and return the number of values. */
size_t field_pack(const Field *field, int variable, const Box *box, double *dense);
size_t field_unpack(const Field *field, int variable, const Box *box, const double *dense);

/* A strip of consecutive points along the first axis. */
typedef struct {
    int index[3]; /* of its first point */
    int length;
} Strip;

/* Asks for some variables on the strip `ahead` of this one in memory. The processor cannot follow
 * as many streams as a sweep has. A caller that does nothing else must be INLINE too: GCC sees no
 * effect in a prefetch, and drops the call. */
INLINE void field_prefetch(const Field *field, int first, int end, const Strip *strip,
                           ptrdiff_t ahead) {
    enum { LINE = 64 / sizeof(double) };
    for (int v = first; v < end; v++)
        for (int i = 0; i < strip->length; i += LINE)
            PREFETCH(field_point(field, v, strip->index) + ahead + i);
}

/* Walks through a box in strips of at most TILE points. Start from {0}; false at the end. */
bool box_next_strip(const Box *box, Strip *strip);
