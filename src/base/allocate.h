/* Allocation that cannot fail. Runs are sized against the free memory before they start; if memory
 * runs out regardless, the process exits with a message, and the launcher ends the other ranks. */
#pragma once

#include <stddef.h>

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* Zeroed memory; release it with free. */
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));
void *reallocate(void *memory, size_t count, size_t size) __attribute__((returns_nonnull));

/* The same as allocate, on a cache-line boundary. */
void *allocate_aligned(size_t count, size_t size) __attribute__((returns_nonnull));

/* Takes the next place in an array of fixed capacity. To outgrow it is a fault of the program. */
int next_index(int *count, int capacity);
