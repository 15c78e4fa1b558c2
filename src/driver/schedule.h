/* The times at which a run writes output. */
#pragma once

#include "config/config.h"

typedef struct {
    double t;
    bool snapshot, row, end;
} OutputTime;

/* The first output time after the last one kept (NaN if none was), and not before `reached`. */
OutputTime schedule_next(const Config *config, double last, double reached);

/* How many snapshots a run writes from start to end. */
int schedule_snapshots(const Config *config);
