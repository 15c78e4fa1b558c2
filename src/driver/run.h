/* A run, as the files of this directory share it. Functions that can fail are collective, and leave
 * the cause in run->error on every rank. */
#pragma once

#include <signal.h>

#include "analysis/validity.h"
#include "bdnk.h"
#include "solver/ladder.h"

/* What the output so far has been. A checkpoint keeps all of it. */
typedef struct {
    double last_output; /* the time of the last output time kept, or NaN */
    double last_row;    /* and of the last that had rows */
    int snapshots;
    double *snapshot_times;
    double initial_total[4];
    Validity validity;
} Record;

typedef enum { FINISHED, STOPPED, FAILED } Outcome;

struct bdnk_run {
    Team team;
    Error error;
    Text notes; /* lines for the user, not yet printed */
    Problem problem;
    Ladder ladder;
    Record record;

    char *directory;
    int lock; /* on rank 0 */
    bool resumed, ready;

    /* Of this job. */
    double opened, startup_bytes, cell_steps, finest_steps;
    Seconds seconds;
};

/* setup.c */
bool run_open(bdnk_run *run, const char *input, int count, const char *const overrides[]);
bool run_resume(bdnk_run *run, const char *directory, int count, const char *const overrides[]);
void run_print_notes(bdnk_run *run);

/* The config of an input's text and the command line's keys. Not collective. */
bool run_configure(bdnk_run *run, const char *text, const char *name, int count,
                   const char *const overrides[]);

/* The model and the empty levels of the config. */
bool run_build(bdnk_run *run, bool transverse_flow);

/* checkpoint.c */
bool checkpoint_write(bdnk_run *run);
bool checkpoint_read(bdnk_run *run, int count, const char *const overrides[]);
double checkpoint_bytes(const bdnk_run *run);

/* snapshot.c. The levels' observables must be up to date. */
bool snapshot_write(bdnk_run *run, const char *name, Error *error);
bool snapshot_index_write(bdnk_run *run);
double snapshot_bytes(const bdnk_run *run);

/* history.c. The rows of both CSV files, and the validity that they show. */
bool history_rewind(bdnk_run *run);
bool history_append(bdnk_run *run);

/* summary.c */
bool summary_write(bdnk_run *run, Outcome outcome, const char *reason, Error *error);
bool summary_says_finished(const bdnk_run *run); /* on rank 0 */

/* evolve.c. Stops in order once *stop_requested is set. */
bool run_evolve(bdnk_run *run, bool overwrite, volatile sig_atomic_t *stop_requested);

/* describe.c */
void run_describe(const bdnk_run *run, FILE *stream);

/* The result of what rank 0 alone has done, for all. */
#define on_first_rank(run, action)                                                                 \
    team_agree(&(run)->team, (run)->team.rank != 0 || (action), &(run)->error)

/* The cells of all levels. */
static inline double run_cells(const bdnk_run *run) {
    double cells = 0;
    for (int depth = 0; depth < run->ladder.count; depth++)
        cells += grid_cells(&run->ladder.level[depth].stepper.block.grid);
    return cells;
}

static inline double run_time(const bdnk_run *run) {
    return run->ladder.level[ladder_laggard(&run->ladder)].t;
}

/* The time of the level that is furthest ahead. */
static inline double run_reached(const bdnk_run *run) {
    double reached = run->ladder.level[0].t;
    for (int depth = 1; depth < run->ladder.count; depth++)
        reached = greater(run->ladder.level[depth].t, reached);
    return reached;
}

static inline double stepping_seconds(const Seconds *seconds) {
    return seconds->kernel + seconds->halo + seconds->reduction;
}
