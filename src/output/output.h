/* A run's output: where it goes, and how far it has come. This folder formats what the solver and
 * the analysis give it. Functions that can fail are collective, and fail on every rank. */
#pragma once

#include "io/directory.h"
#include "solver/ladder.h"

enum { BYTES_PER_DATASET = 1024 }; /* of HDF5, beyond the values */

typedef struct {
    const Team *team;
    char *directory;       /* as the user named it; files are reached through output_path */
    Directory *held;       /* once the job has locked it */
    bool saved[MAX_SLOTS]; /* whether snapshots hold each of the model's fields */

    /* A checkpoint keeps these. */
    double last_output; /* the time of the last snapshot or row, or NaN */
    int snapshots;
    double *snapshot_times;
} Output;

/* Makes the directory if need be, and locks it, unless that has been done. */
bool output_hold(Output *output, Error *error);

/* Fails if the directory has been removed, or taken over by another job. */
bool output_is_ours(const Output *output, Error *error);

/* Where the directory, or a file in it, is now: it may have been moved. Each returns a new string.
 * These and output_free are not collective. */
char *output_place(const Output *output);
char *output_path(const Output *output, const char *name);
void output_free(Output *output);

/* The result of what rank 0 alone has done, for all. */
#define on_first_rank(team, action, error) team_agree(team, (team)->rank != 0 || (action), error)
