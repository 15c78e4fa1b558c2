#include "driver/schedule.h"

#include <math.h>

#include "analysis/freezeout.h"

static bool is_due(const Config *config, double t, double last, double reached) {
    return t > last && !same_time(config, t, last) &&
           (t >= reached || same_time(config, t, reached));
}

/* The first start + k * every that is due. */
static double next_multiple(const Config *config, double every, double last, double reached) {
    if (isinf(every))
        return INFINITY;
    double k = floor((fmax(last, reached) - config->start) / every);
    while (!is_due(config, config->start + k * every, last, reached))
        k++;
    return config->start + k * every;
}

OutputTime schedule_next(const Config *config, double end, double last, double reached) {
    bool snapshots = isfinite(config->every);
    if (isnan(last))
        return (OutputTime){config->start, snapshots, true, false};
    double snapshot = next_multiple(config, config->every, last, reached);
    double row = next_multiple(config, config->series_every, last, reached);
    double first = fmin(snapshot, row);
    if (first >= end || same_time(config, first, end))
        return (OutputTime){end, snapshots, true, true};
    if (same_time(config, snapshot, first))
        return (OutputTime){snapshot, true, same_time(config, row, snapshot), false};
    return (OutputTime){row, false, true, false};
}

/* 1, 2, 5, 10, 20, ... */
static double round_number(int k) {
    const int decade = k / 3;
    return (const double[]){1, 2, 5}[k % 3] * pow(10, decade);
}

/* Ten rows per snapshot. But time.end says nothing of a fireball's life, so that gets a hundred
 * rows while light crosses the grid. */
static double wanted_rows(const Problem *problem, double every) {
    const Config *config = &problem->config;
    if (isnan(freezeout_temperature(problem)))
        return 10;
    const double crossing = config->grid.axis[0].to - config->grid.axis[0].from;
    const double allowed = 0.1 * MAX_SERIES_ROWS / (config->end - config->start);
    return fmax(10, every * fmin(100 / crossing, allowed));
}

/* Every level must land on the time of a row, which costs it up to a step, and so does the row. */
double schedule_row_interval(const Problem *problem, double dt) {
    enum { STEPS_PER_ROW = 10 };
    const Config *config = &problem->config;
    const double span = config->end - config->start;
    const double every = isfinite(config->every) ? config->every : span / 10;
    const double most = fmin(wanted_rows(problem, every), every / (STEPS_PER_ROW * dt));
    double rows = 1; /* per snapshot */
    for (int k = 1; round_number(k) <= most; k++)
        rows = round_number(k);
    return every / rows;
}

int schedule_snapshots(const Config *config, double end) {
    if (isinf(config->every))
        return 0;
    return 1 + (int)ceil((end - config->start) / config->every * (1 - 1e-12));
}
