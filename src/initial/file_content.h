/* What a file of initial data holds, whatever its format: arrays on a lattice of nodes. */
#pragma once

#include "initial/resample.h"
#include "tables/initial_table.h"

/* The values are in memory and in powers of GeV, or they are still in an HDF5 file. */
typedef struct {
    double *values;
    const Item *item;
    int dimension[3]; /* of the dataset, for each axis; -1 if the array is uniform */
    Unit unit;        /* of the dataset */
} Array;

typedef struct {
    char *path;
    const ModelInputs *inputs;
    struct { /* what rank 0 tells the others first */
        int axes;
        bool is_event, traceless;
        bool in_memory;       /* else its arrays are datasets */
        size_t parsing_bytes; /* that rank 0 needed */
    } form;
    Nodes nodes[3];
    int padding;             /* so many nodes at each end are vacuum, which the arrays leave out */
    Array array[MAX_INPUTS]; /* for each of the model's inputs */
    bool is_whole_event;     /* the grid loses none of its detail */

    Reader *reader;
    Survey survey;
    bool descending[3]; /* in the datasets */

    /* While it is being read: its columns, and in HDF5 the dataset of each. */
    Table table;
    Array *datasets;
} InitialFile;

static inline bool file_has(const InitialFile *file, int input) {
    return file->array[input].values || file->array[input].item;
}

/* The first array that it has in a role, or NULL. */
const Array *file_array(const InitialFile *file, Role role);

/* All of them. */
Box file_nodes(const InitialFile *file);

void file_pad_with_vacuum(InitialFile *file);

/* The values of an array on a span of nodes along each axis, in the array's own unit. */
bool file_read(const InitialFile *file, const Array *array, const IndexSpan spans[3],
               double *values, Error *error);
