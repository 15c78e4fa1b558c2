/* One rank's part of an array in a file, and the checksum that every dataset carries. */
#pragma once

#include <stdint.h>

#include "mesh/grid.h"

/* Axis 0 is the fastest, as in grid.h; files list the axes the other way round. Axes beyond
 * `axes` have the extent 1. */
typedef struct {
    int axes;
    int extent[3];
    Box box;
} Slab;

Slab slab_of_block(const Block *block);

/* `count` values from `start` on, of a one-dimensional array. */
Slab slab_of_line(int extent, int start, int count);

/* The sum, modulo 2^64, of a hash of each value with its place in the whole array. So the sums of
 * the slabs add up to the same checksum however the array is divided. */
uint64_t slab_checksum(const Slab *slab, const double *values);
uint64_t text_checksum(const char *text);
