/* Finds a name's place in a list, in constant time. Start from {0}. */
#pragma once

#include <stddef.h>

typedef struct {
    size_t count, capacity;
    struct NameSlot *slots;
} NameIndex;

/* The name is not copied, and must outlast the index. A repeated name takes the new place. */
void name_index_add(NameIndex *index, const char *name, int place);

/* The place of the name that has these `length` characters, or -1. */
int name_index_find(const NameIndex *index, const char *name, size_t length);

void name_index_free(NameIndex *index);
