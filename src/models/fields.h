/* What a model offers to the analysis and the output: fields, and columns of the history. */
#pragma once

#include "base/error.h"
#include "models/kernels.h"

enum { MAX_SLOTS = 160, MAX_COLUMNS_OF_MODEL = 24 };

/* What the analysis does with a field. */
enum {
    COMPARED = 1,    /* the ladder measures its convergence */
    ORDER_ONE = 2,   /* its round-off is relative to 1, not to the first field */
    SHOWS_FRONT = 4, /* its gradient marks a front */
    LOGARITHMIC = 8, /* likewise, but relative to its value */
    INTERNAL = 16    /* it serves the history or the report, and is not in snapshots */
};

/* A field. The first is the one whose slope and order of convergence are reported. */
typedef struct {
    char name[24], units[12];
    int slot; /* the row that `observe` leaves it in */
    unsigned roles;
} Observable;

typedef enum {
    LARGEST,   /* magnitude */
    INNER_MEAN /* over the points that do not lie on the boundary */
} Statistic;

/* A column of the history. The validity report judges those that measure the size of gradients. */
typedef struct {
    char name[32];
    int field;
    Statistic statistic;
    bool judged;
} HistoryColumn;

/* Adds a field in GeV to the given power, and returns its index. */
int model_add_field(Model *model, int slot, int power, unsigned roles, const char *format, ...)
    PRINTF_LIKE(5, 6);
void model_add_column(Model *model, HistoryColumn column);

/* The index of the field with this name, in any letter case, or -1. */
int model_find_field(const Model *model, const char *name);
