#include "base/allocate.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 1 << 21 };

static void *require(void *memory, size_t count, size_t size) {
    if (memory)
        return memory;
    fprintf(stderr, "bdnk: out of memory, asking for %.3g bytes\n", (double)count * (double)size);
    _Exit(EXIT_FAILURE);
}

/* count * size, rounded up to whole cache lines and never zero. */
static size_t bytes(size_t count, size_t size) {
    if (size && count > SIZE_MAX / 2 / size)
        require(NULL, count, size);
    return (count * size / CACHE_LINE + 1) * CACHE_LINE;
}

void *allocate(size_t count, size_t size) {
    return require(calloc(count ? count : 1, size), count, size);
}

void *reallocate(void *memory, size_t count, size_t size) {
    return require(realloc(memory, bytes(count, size)), count, size);
}

void *allocate_aligned(size_t count, size_t size) {
    size_t total = bytes(count, size);
    void *memory = NULL;
    if (posix_memalign(&memory, total < HUGE_PAGE ? CACHE_LINE : HUGE_PAGE, total) != 0)
        require(NULL, count, size);
#ifdef MADV_HUGEPAGE
    /* A sweep reads dozens of streams, and each small page stops the prefetcher. */
    if (total >= HUGE_PAGE)
        madvise(memory, total / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
    return memset(memory, 0, total);
}

int next_index(int *count, int capacity) {
    if (*count == capacity)
        abort();
    return (*count)++;
}
