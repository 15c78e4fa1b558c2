/* The content of an HDF5 file that some other program wrote: its objects, their shapes and their
 * attributes. Errors name the file. */
#pragma once

#include "io/reader.h"

enum { MAX_RANK = 8 };

typedef struct {
    char *name;
    char *text; /* NULL unless it holds strings or dimension scales, which are joined by commas */
    double number; /* NaN unless it holds one number */
} Attribute;

/* A group or a dataset. */
typedef struct {
    char *path;                 /* as "/fields/eps"; the root's is "" */
    bool is_dataset;            /* or a link that leads nowhere, which must not pass unnoticed */
    bool numeric;               /* it holds one number or more */
    int rank, extent[MAX_RANK]; /* the slowest dimension first */
    int attribute_count;
    Attribute *attributes;
} Item;

typedef struct {
    int count;
    Item *items;
    bool partial; /* it lists only the root and the item that was asked for */
} Survey;

/* Finds the paths of the root and of all that lies under it, and nothing more, which is quick.
 * If `only` is the path of something in the file, it looks no further than that. */
bool survey_create(const Reader *reader, const char *only, Survey *survey, Error *error);
void survey_free(Survey *survey);

/* Fills in the rest of an item that has a path. */
void item_inspect(const Reader *reader, Item *item);

/* The last part of its path. */
const char *item_name(const Item *item);
size_t item_points(const Item *item);

/* Ignores letter case. NULL if there is none. */
const Attribute *item_attribute(const Item *item, const char *name);
double item_number(const Item *item, const char *attribute, double fallback);

/* The indices from <= i < to, but for `gap` of them that start at `gap_from`. */
typedef struct {
    int from, to, gap_from, gap;
} IndexSpan;

static inline int span_length(IndexSpan span) {
    return span.to - span.from - span.gap;
}

/* Reads the values in a span along each dimension, or all of them if `spans` is NULL. */
bool item_read(const Reader *reader, const Item *item, const IndexSpan *spans, double *values,
               Error *error);

/* Undoes netCDF's packing of values that have been read, and refuses any that are missing. */
bool item_unpack(const Reader *reader, const Item *item, double *values, size_t count,
                 Error *error);
