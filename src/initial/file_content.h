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
    int padding[3][2];       /* so many nodes at each end are vacuum, which the arrays leave out */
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

/* The first density, or else what stands in for one, or NULL. */
const Array *file_density(const InitialFile *file);

static inline const Input *file_input(const InitialFile *file, const Array *array) {
    return &file->inputs->list[array - file->array];
}

/* All of them. */
Box file_nodes(const InitialFile *file);

/* The values of an array on a span of nodes along each axis, in the array's own unit. */
bool file_read(const InitialFile *file, const Array *array, const IndexSpan spans[3],
               double *values, Error *error);

/* Likewise on this rank's share of the nodes, which it returns in `box`. To be freed. NULL if they
 * cannot be read, which is refused when they are sampled. */
double *file_read_share(const InitialFile *file, const Team *team, const Array *array, Box *box);
