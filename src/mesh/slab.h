/* One rank's part of an array in a file, and the checksum that every dataset carries. */
#pragma once

#include <stdint.h>

#include "mesh/grid.h"

/* Axis 0 is the fastest, as in grid.h; files list the axes the other way round. Axes beyond
 * `axes` have the extent 1. A slab may be empty. */
typedef struct {
    int axes;
    int64_t extent[3]; /* of the whole array */
    int64_t start[3], count[3];
} Slab;

Slab slab_of_block(const Block *block);

/* `count` values from `start` on, of a one-dimensional array. */
Slab slab_of_line(int64_t extent, int64_t start, int64_t count);

static inline size_t slab_points(const Slab *slab) {
    return (size_t)(slab->count[0] * slab->count[1] * slab->count[2]);
}

/* The part of the slab's array that a rank reads. It is one stretch of the file, and those of the
 * ranks follow each other. A small array is left to the first ranks, so that no read is short. */
Slab slab_share(const Slab *slab, int rank, int ranks);

/* The part that two slabs of one array have in common. */
Slab slab_common(const Slab *one, const Slab *other);

/* Copies the values of a part from one slab that holds it to another. */
void slab_copy(const Slab *part, const Slab *from, const double *values, const Slab *to,
               double *copies);

/* The sum, modulo 2^64, of a hash of each value with its place in the whole array. So the sums of
 * the slabs add up to the same checksum however the array is divided. */
uint64_t slab_checksum(const Slab *slab, const double *values);
uint64_t text_checksum(const char *text);
