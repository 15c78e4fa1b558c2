/* A run, as the files of this folder share it. Functions that can fail are collective, and leave
 * the cause in run->error on every rank. */
#pragma once

#include <signal.h>

#include "base/units.h"
#include "bdnk.h"
#include "initial/initial_data.h"
#include "output/summary.h"

typedef enum {
    BROKEN, /* it has failed and keeps its error, or has only been checked */
    OPENED,
    MOVED /* it has been executed or advanced */
} RunState;

struct bdnk_run {
    Team team;
    Error error;
    Text notes;      /* lines for the user, not yet printed */
    Text last_words; /* of a failed job: printed when it is closed, after the cause */
    MessageUnits units;
    Problem problem;
    InitialData initial;
    Ladder ladder;
    Analysis analysis;
    Freezeout freezeout;
    Output output;
    Cost cost;

    bool resumed;
    RunState state;
    double next_judged; /* the step from which bdnk_advance next judges the state */
};

/* setup.c */
Catalogue run_catalogue(void);
bdnk_run *run_create(MPI_Comm comm);
void run_free(bdnk_run *run);
bool run_open(bdnk_run *run, const char *input, int count, const char *const overrides[]);
bool run_resume(bdnk_run *run, const char *directory, int count, const char *const overrides[]);

/* The halves of run_open: the problem, with its initial data left open; and its levels. */
bool run_read(bdnk_run *run, const char *input, int count, const char *const overrides[]);
bool run_start(bdnk_run *run);

/* Saves or restores the numbers that a checkpoint keeps. */
void run_keep(bdnk_run *run, Ledger *ledger);

/* job.c. Stops in order once *stop_requested is set. */
bool run_execute(bdnk_run *run, bool overwrite, volatile sig_atomic_t *stop_requested);

/* coupling.c: bdnk_advance and bdnk_field. */
bool run_advance(bdnk_run *run, double t);
bool run_field(bdnk_run *run, const char *name, double *values);

/* check.c. It takes a run that has only been read. */
bool run_check(bdnk_run *run, int ranks, FILE *stream);
void run_describe(const bdnk_run *run, FILE *stream);
