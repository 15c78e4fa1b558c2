/* Which of the arrays in a file of initial data are used, and as what. These rules hold for the
 * columns of a text table and for the datasets of an HDF5 file alike. */
#pragma once

#include "base/text.h"
#include "tables/table_columns.h"

enum { MAX_INITIAL_QUANTITIES = 64 };

/* It points into itself, so it is made in place and not copied. */
typedef struct {
    TableRequest table;
    int axes;
    const char *quantities[MAX_INITIAL_QUANTITIES]; /* the first `axes` are the coordinates */
} InitialRequest;

/* Asks for the coordinates, such as "xz", the fields that a model starts from, and the other forms
 * in which those can be given: s for eps, ux for vx, and pi_xx, ..., Pi for Ttt. */
void initial_request_create(InitialRequest *request, const char *name, const char *columns,
                            const char *coordinates, const char *const fields[], int count);

/* Settles the names whose meaning depends on the others, and takes the quantity from each column
 * that another one outranks. Refuses to leave a velocity unused. */
bool initial_names_settle(const InitialRequest *request, Table *table, Error *error);

/* Warns of the named columns that have no quantity. */
void initial_names_warn(const InitialRequest *request, const Table *table, Text *notes);
