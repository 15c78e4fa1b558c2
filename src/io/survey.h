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
} Survey;

/* Finds the paths of the root and of all that lies under it, and nothing more, which is quick. */
bool survey_create(const Reader *reader, Survey *survey, Error *error);
void survey_free(Survey *survey);

/* Fills in the rest of an item that has a path. */
void item_inspect(const Reader *reader, Item *item);
void item_free(Item *item);

/* The last part of its path. */
const char *item_name(const Item *item);
size_t item_points(const Item *item);

/* Ignores letter case. NULL if there is none. */
const Attribute *item_attribute(const Item *item, const char *name);

/* Reads `count` values from `start` on along each dimension, or all of them if both are NULL. */
bool item_read(const Reader *reader, const Item *item, const int *start, const int *count,
               double *values, Error *error);
