/* Initial data from a text table, from HDF5 fields or from an event, interpolated to any points of
 * the grid. */
#pragma once

#include "initial/file_content.h"
#include "parallel/team.h"

/* The product of a list of coordinates per axis. Values on it count fastest along the first. */
typedef struct {
    int count[3];
    const double *position[3];
} Lattice;

static inline size_t lattice_points(const Lattice *lattice) {
    return (size_t)lattice->count[0] * (size_t)lattice->count[1] * (size_t)lattice->count[2];
}

typedef struct InitialFile InitialFile;

/* Collective, but the result may differ between ranks. Refuses a file that does not cover the grid,
 * unless it is an event, which has vacuum around it. */
InitialFile *initial_file_open(const Team *team, const InitialSource *source, const Grid *grid,
                               Text *notes, Error *error);
void initial_file_close(InitialFile *file);

/* The points of an event, as a grid without boundary conditions; one without axes if the file is no
 * event. Not collective. */
bool initial_file_event_grid(const InitialSource *source, Grid *grid, Error *error);

bool initial_file_is_event(const InitialFile *file);

/* Whether it is an event, of which the grid loses no detail. */
bool initial_file_is_whole_event(const InitialFile *file, const Grid *grid);

/* Whether its stress is that of a conformal fluid, so that it implies Pi = eps/3 - P. */
bool initial_file_is_traceless(const InitialFile *file);

/* Besides what the model takes, a file may have s in the place of eps and T, and pi_xx, ..., Pi in
 * the place of Ttt, Ttx, .... A four-velocity is given as vx, vy and vz. */
bool initial_file_has(const InitialFile *file, const char *name);

/* Whether an array that it has is zero throughout. Collective. */
bool initial_file_is_zero(const InitialFile *file, const Team *team, const char *name);

/* Densities stay positive, and speeds below 1. Reads only the part of an HDF5 field that lies
 * around the lattice. */
bool initial_file_sample(const InitialFile *file, const char *name, const Lattice *lattice,
                         double *values, Error *error);
