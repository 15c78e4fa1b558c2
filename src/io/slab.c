#include "io/slab.h"

#include <string.h>

Slab slab_of_block(const Block *block) {
    Slab slab = {.axes = block->grid.axes};
    for (int d = 0; d < 3; d++) {
        slab.extent[d] = block->grid.axis[d].cells;
        slab.box.from[d] = block->start[d];
        slab.box.to[d] = block->start[d] + block->size[d];
    }
    return slab;
}

Slab slab_of_line(int extent, int start, int count) {
    return (Slab){1, {extent, 1, 1}, {{start, 0, 0}, {start + count, 1, 1}}};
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
    const Box *box = &slab->box;
    uint64_t sum = 0, bits;
    for (int64_t k = box->from[2]; k < box->to[2]; k++)
        for (int64_t j = box->from[1]; j < box->to[1]; j++)
            for (int64_t i = box->from[0]; i < box->to[0]; i++) {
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
