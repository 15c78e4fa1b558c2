/* How far a run is, on the standard error: a bar on a terminal, and sparse lines in a log. */
#pragma once

#include <stdbool.h>

typedef struct {
    bool silent, terminal, drawn;
    double from, to;    /* the times between which this job runs */
    double began, next; /* by the wall clock */
} Progress;

Progress progress_create(bool silent, double from, double to, double now);
void progress_update(Progress *progress, double t, double now);

/* Erases the bar, before other messages. */
void progress_clear(Progress *progress);

/* Seconds as "12.3 s" or "1:02:03". */
typedef struct {
    char text[32];
} Duration;

Duration duration(double seconds);
