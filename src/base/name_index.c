/* A hash table with linear probing, at most half full. */
#include "base/name_index.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"

typedef struct NameSlot {
    const char *name; /* NULL if the slot is empty */
    int place;
} NameSlot;

/* The slot that holds the name, or else the empty one where it belongs. The hash is FNV-1a. */
static NameSlot *slot_of(const NameIndex *index, const char *name, size_t length) {
    uint32_t hash = 2166136261U;
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (unsigned char)name[i]) * 16777619U;
    for (size_t i = hash;; i++) {
        NameSlot *slot = &index->slots[i % index->capacity];
        if (!slot->name || (strncmp(slot->name, name, length) == 0 && !slot->name[length]))
            return slot;
    }
}

static void grow(NameIndex *index) {
    NameIndex old = *index;
    index->capacity = 2 * old.capacity + 31;
    index->slots = allocate(index->capacity, sizeof(NameSlot));
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i].name)
            *slot_of(index, old.slots[i].name, strlen(old.slots[i].name)) = old.slots[i];
    free(old.slots);
}

void name_index_add(NameIndex *index, const char *name, int place) {
    if (2 * index->count >= index->capacity)
        grow(index);
    NameSlot *slot = slot_of(index, name, strlen(name));
    index->count += !slot->name;
    *slot = (NameSlot){name, place};
}

int name_index_find(const NameIndex *index, const char *name, size_t length) {
    const NameSlot *slot = index->count ? slot_of(index, name, length) : NULL;
    return slot && slot->name ? slot->place : -1;
}

void name_index_free(NameIndex *index) {
    free(index->slots);
    *index = (NameIndex){0};
}
