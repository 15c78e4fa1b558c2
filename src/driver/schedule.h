/* The times at which a run writes output. */
#pragma once

#include "config/problem.h"

typedef struct {
    double t;
    bool snapshot, row, end;
} OutputTime;

/* The first output time after the last one kept (NaN if none was), and not before `reached`. */
OutputTime schedule_next(const Config *config, double last, double reached);

/* Gives output.series_every its default, for a coarsest level that takes steps of about dt. */
bool schedule_choose_rows(Problem *problem, double dt, Error *error);

/* How many snapshots a run writes from start to end. */
int schedule_snapshots(const Config *config);
