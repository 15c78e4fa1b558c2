#include "mesh/slab.h"

#include <string.h>

Slab slab_of_block(const Block *block) {
    Slab slab = {.axes = block->grid.axes};
    for (int d = 0; d < 3; d++) {
        slab.extent[d] = block->grid.axis[d].cells;
        slab.start[d] = block->start[d];
        slab.count[d] = block->size[d];
    }
    return slab;
}

Slab slab_of_line(int64_t extent, int64_t start, int64_t count) {
    return (Slab){1, {extent, 1, 1}, {start, 0, 0}, {count, 1, 1}};
}

static int64_t clamp(int64_t n, int64_t least, int64_t most) {
    return n < least ? least : n > most ? most : n;
}

/* The slowest axis is divided first. If there are more ranks than layers, several divide each. */
Slab slab_share(const Slab *slab, int rank, int ranks) {
    enum { FEWEST_VALUES = 1 << 15 };
    const int64_t *extent = slab->extent;
    int64_t readers = clamp(extent[0] * extent[1] * extent[2] / FEWEST_VALUES, 1, ranks);
    int64_t place = rank;
    Slab share = *slab;
    for (int d = 2; d >= 0; d--) {
        const int64_t parts = clamp(extent[d], 1, readers);
        readers /= parts;
        const int64_t part = place / readers;
        place %= readers;
        share.start[d] = extent[d] * clamp(part, 0, parts) / parts;
        share.count[d] = extent[d] * clamp(part + 1, 0, parts) / parts - share.start[d];
    }
    return share;
}

Slab slab_common(const Slab *one, const Slab *other) {
    Slab common = *one;
    for (int d = 0; d < 3; d++) {
        const int64_t first = one->start[d], end = first + one->count[d];
        common.start[d] = clamp(other->start[d], first, end);
        common.count[d] = clamp(other->start[d] + other->count[d], first, end) - common.start[d];
    }
    return common;
}

static int64_t place_in(const Slab *slab, int64_t i, int64_t j, int64_t k) {
    return i - slab->start[0] +
           slab->count[0] * (j - slab->start[1] + slab->count[1] * (k - slab->start[2]));
}

void slab_copy(const Slab *part, const Slab *from, const double *values, const Slab *to,
               double *copies) {
    const int64_t *start = part->start, *count = part->count;
    for (int64_t k = start[2]; k < start[2] + count[2]; k++)
        for (int64_t j = start[1]; j < start[1] + count[1]; j++)
            memcpy(copies + place_in(to, start[0], j, k), values + place_in(from, start[0], j, k),
                   (size_t)count[0] * sizeof *values);
}

/* The SplitMix64 mixer of Steele, Lea and Flood. It is one to one, so any change of one value
 * changes the sum. */
static uint64_t hash(uint64_t bits, uint64_t place) {
    uint64_t z = bits + (place + 1) * 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

uint64_t slab_checksum(const Slab *slab, const double *values) {
    const int64_t *start = slab->start, *count = slab->count;
    uint64_t sum = 0, bits;
    for (int64_t k = start[2]; k < start[2] + count[2]; k++)
        for (int64_t j = start[1]; j < start[1] + count[1]; j++)
            for (int64_t i = start[0]; i < start[0] + count[0]; i++) {
                memcpy(&bits, values++, sizeof bits);
                sum += hash(bits, (uint64_t)(i + slab->extent[0] * (j + slab->extent[1] * k)));
            }
    return sum;
}

uint64_t text_checksum(const char *text) {
    uint64_t sum = 0;
    for (uint64_t i = 0; text[i]; i++)
        sum += hash((unsigned char)text[i], i);
    return sum;
}
