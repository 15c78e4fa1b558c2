/* A run's output: where it goes, and how far it has come. This folder formats what the solver and
 * the analysis give it. Functions that can fail are collective, and fail on every rank. */
#pragma once

#include "solver/ladder.h"

enum { BYTES_PER_DATASET = 1024 }; /* of HDF5, beyond the values */

typedef struct {
    const Team *team;
    char *directory;
    bool saved[MAX_SLOTS]; /* whether snapshots hold each of the model's fields */

    /* A checkpoint keeps these. */
    double last_output; /* the time of the last snapshot or row, or NaN */
    int snapshots;
    double *snapshot_times;
} Output;

/* The result of what rank 0 alone has done, for all. */
#define on_first_rank(team, action, error) team_agree(team, (team)->rank != 0 || (action), error)
