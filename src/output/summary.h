/* summary.json */
#pragma once

#include "analysis/analysis.h"
#include "analysis/freezeout.h"
#include "output/output.h"

typedef enum { FINISHED, STOPPED, FAILED } Outcome;

/* What a job has cost, beyond the stepping that the ladder counts. Times are by the wall clock. */
typedef struct {
    double opened, startup_bytes;
    double setup, diagnostics, snapshots, checkpoints;
} Cost;

typedef struct {
    Outcome outcome;
    const char *reason;
    const Ladder *ladder;
    const Analysis *analysis;
    const Freezeout *freezeout;
    const Cost *cost;
} Summary;

bool summary_write(const Output *output, const Summary *summary, Error *error);

/* For one rank. */
bool summary_says_finished(const Output *output);
