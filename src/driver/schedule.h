/* The times at which a run writes output. */
#pragma once

#include "config/problem.h"

typedef struct {
    double t;
    bool snapshot, row, end;
} OutputTime;

/* The first output time after the last one kept (NaN if none was), and not before `reached`, of a
 * run that ends at `end`. */
OutputTime schedule_next(const Config *config, double end, double last, double reached);

/* The default of output.series_every, for a coarsest level that takes steps of about dt. */
double schedule_row_interval(const Problem *problem, double dt);

/* How many snapshots a run writes from its start to that end. */
int schedule_snapshots(const Config *config, double end);
