/* What a file of initial data holds, whatever its format: named arrays on a lattice of nodes. */
#pragma once

#include "initial/resample.h"
#include "io/survey.h"
#include "tables/initial_table.h"

/* What the input says about the file, and what the model can take from it. A key that is not given
 * is NULL, or for a number 0 or NaN. */
typedef struct {
    const char *path;
    const char *columns, *group, *format, *event, *quantity; /* the keys of those names */
    double spacing;
    double start;             /* time.start */
    const char *const *names; /* the quantities that the model starts from */
    int count;
} InitialSource;

/* Where an array lies in an HDF5 file. */
typedef struct {
    const Item *item;
    int dimension[3]; /* of the dataset, for each axis; -1 if the array is uniform */
} Storage;

typedef struct {
    char *path;
    int axes;
    Nodes nodes[3];
    double time; /* NaN if the file does not say */

    /* The values are in memory and in powers of GeV, unless there is a Storage for each column. */
    Table table;
    Storage *storage;
    bool descending[3]; /* in storage */
    Reader *reader;
    Survey survey;

    /* An event is surrounded by vacuum. */
    bool is_event;
    bool traceless; /* its stress is that of a conformal fluid: P + Pi = eps/3 */
} FileContent;

/* Arranges a table's rows, and takes the nodes from its columns of coordinates. */
bool content_take_rows(FileContent *content, const InitialRequest *request, Text *notes,
                       Error *error);

/* All of them. */
Box content_nodes(const FileContent *content);

/* The values of a column on a box of nodes, in powers of GeV. */
bool content_read(const FileContent *content, const Column *column, const Box *box, double *values,
                  Error *error);

void content_free(FileContent *content);
