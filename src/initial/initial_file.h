/* Initial data from a text table or from HDF5 fields, interpolated to any points of the grid. */
#pragma once

#include "base/text.h"
#include "mesh/grid.h"
#include "parallel/team.h"

/* The product of a list of coordinates per axis. Values on it count fastest along the first. */
typedef struct {
    int count[3];
    const double *position[3];
} Lattice;

static inline size_t lattice_points(const Lattice *lattice) {
    return (size_t)lattice->count[0] * (size_t)lattice->count[1] * (size_t)lattice->count[2];
}

/* What the input says about the file, and what the model can take from it. */
typedef struct {
    const char *path;
    const char *columns;      /* initial.columns, or NULL */
    double start;             /* time.start */
    const char *const *names; /* the quantities that the model starts from */
    int count;
} InitialSource;

typedef struct InitialFile InitialFile;

/* Collective, but the result may differ between ranks. Refuses a file that does not cover the
 * grid. */
InitialFile *initial_file_open(const Team *team, const InitialSource *source, const Grid *grid,
                               Text *notes, Error *error);
void initial_file_close(InitialFile *file);

bool initial_file_has(const InitialFile *file, const char *name);

/* Reads only the part of an HDF5 field that lies around the lattice. */
bool initial_file_sample(const InitialFile *file, const char *name, const Lattice *lattice,
                         double *values, Error *error);
