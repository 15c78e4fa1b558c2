/* bdnk: BDNK relativistic viscous hydrodynamics. This is the whole public C interface.
 *
 * Initialise MPI first. A call that takes a communicator or a run is collective over that
 * communicator and returns the same status on all its ranks, unless it is marked "local".
 * Progress and warnings go to the standard error of the communicator's rank 0. */
#ifndef BDNK_H
#define BDNK_H

#include <mpi.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The values are the exit statuses of the bdnk command. */
typedef enum {
    BDNK_OK = 0,       /* finished, or stopped in order */
    BDNK_FAILED = 1,   /* an unphysical state, or output that could not be written */
    BDNK_BAD_INPUT = 2 /* refused before any work */
} bdnk_status;

enum { BDNK_OVERWRITE = 1 }; /* a flag of bdnk_execute: replace a run in the output directory */

typedef struct bdnk_run bdnk_run;

/* Gives the quantities that the key initial.callback lists, in its order, at the point x, y, z. */
typedef void bdnk_initial(void *context, const double xyz[3], double values[]);

#pragma GCC visibility push(default)

/* Reads and validates an input file, with `count` overrides of the form "section.key=value", and
 * builds the initial state. Writes no file. *run is set whatever the status, for bdnk_message and
 * bdnk_close. */
bdnk_status bdnk_open(MPI_Comm comm, const char *input, int count, const char *const overrides[],
                      bdnk_run **run);

/* The same, with the initial data from a callback. Each rank calls it during this call alone, at
 * the points of its own block on every level and up to eight points around. */
bdnk_status bdnk_open_with(MPI_Comm comm, const char *input, int count,
                           const char *const overrides[], bdnk_initial *callback, void *context,
                           bdnk_run **run);

/* The same, from the checkpoint in a run's directory, which stays locked until bdnk_close. */
bdnk_status bdnk_resume(MPI_Comm comm, const char *directory, int count,
                        const char *const overrides[], bdnk_run **run);

/* Validates an input, and prints on rank 0 what `bdnk check` does. With `ranks` above 0 it sizes
 * the run for so many, without allocating it. *run serves only bdnk_message and bdnk_close. */
bdnk_status bdnk_check(MPI_Comm comm, const char *input, int count, const char *const overrides[],
                       int ranks, FILE *stream, bdnk_run **run);

/* Evolves the run to its end or to an orderly stop, and writes its output. Call it once per
 * handle. `flags` is 0 or BDNK_OVERWRITE. If a parallel write fails midway, from which HDF5 cannot
 * recover, it prints the cause and calls MPI_Abort. */
bdnk_status bdnk_execute(bdnk_run *run, int flags);

/* Evolves the run to exactly the time t, which is time.end at most, and writes nothing. Call it
 * as often as you like, in place of bdnk_execute. */
bdnk_status bdnk_advance(bdnk_run *run, double t);

/* This rank's block of the finest level: its first indices and its points, along x, y and z. An
 * axis that the grid does not resolve has one point. Local. */
void bdnk_block(const bdnk_run *run, int start[3], int size[3]);

/* Copies a field that a snapshot could hold, or the coordinate "x", "y" or "z", on that block. The
 * point i, j, k goes to values[i + size[0] * (j + size[1] * k)]. Local. */
bdnk_status bdnk_field(bdnk_run *run, const char *name, double *values);

/* Prints the run's equation of state and viscosities as CSV, on rank 0. */
bdnk_status bdnk_print_eos(bdnk_run *run, FILE *stream);

/* Prints the resolved input and the speeds, steps, memory and disk to expect. Local. */
void bdnk_describe(const bdnk_run *run, FILE *stream);

/* Why the last call did not return BDNK_OK, or "". Valid until bdnk_close. Local. */
const char *bdnk_message(const bdnk_run *run);

/* The time that every level of the run has reached. Local. */
double bdnk_time(const bdnk_run *run);

void bdnk_close(bdnk_run *run);

/* Asks bdnk_execute to write a checkpoint and return after the current step. One rank's request
 * stops all. Local, and safe in a signal handler. */
void bdnk_request_stop(void);

/* Prints every input key with its default, range and meaning. Local. */
void bdnk_print_keys(FILE *stream);

const char *bdnk_version(void);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
