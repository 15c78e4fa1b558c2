/* A run that the calling program advances and reads in memory. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "driver/run.h"

static bool check_time(bdnk_run *run, double t) {
    const Config *config = &run->problem.config;
    const double reached = ladder_reached(&run->ladder);
    double extremes[] = {isnan(t) ? INFINITY : t, -t};
    team_max(&run->team, extremes, 2);
    if (isfinite(extremes[0]) && extremes[0] != -extremes[1])
        return refuse(&run->error, "bdnk_advance: the ranks ask for different times, %s to %s",
                      decimal(-extremes[1]).text, decimal(extremes[0]).text);
    t = extremes[0];
    return ((t >= reached || same_time(config, t, reached)) &&
            (t <= config->end || same_time(config, t, config->end))) ||
           refuse(&run->error,
                  "bdnk_advance: the time must lie between the run's, %s, and time.end = %s",
                  decimal(reached).text, decimal(config->end).text);
}

/* What ends a job at a row of its history ends this run too. A row costs about two steps. */
static bool is_admitted(bdnk_run *run) {
    enum { STEPS_PER_ROW = 10 };
    const Config *config = &run->problem.config;
    const Level *finest = ladder_finest(&run->ladder);
    if (finest->steps < run->next_judged && !same_time(config, finest->t, config->end))
        return true;
    run->next_judged = finest->steps + STEPS_PER_ROW;
    analysis_update(&run->analysis, &run->ladder);
    return analysis_admits(&run->analysis, &run->problem, &run->error);
}

bool run_advance(bdnk_run *run, double t) {
    if (!check_time(run, t))
        return false;
    if (run->state == OPENED) /* a failure is explained by the last row */
        (run->resumed ? analysis_begin : analysis_update)(&run->analysis, &run->ladder);
    bool ok =
        ladder_use_gpu(&run->ladder, &run->error) && ladder_advance(&run->ladder, t, &run->error);
    if (!ladder_fetch(&run->ladder, &run->error))
        ok = false;
    else if (!ok)
        analysis_explain(&run->analysis, &run->ladder, &run->error);
    ok = ok && is_admitted(run);
    run->state = ok ? MOVED : BROKEN;
    return ok;
}

static void copy_coordinate(const Block *block, int d, double *values) {
    const Box interior = block_interior(block);
    for (size_t n = 0; n < box_points(&interior); n++) {
        int index[3];
        box_point(&interior, n, index);
        values[n] = d < block->grid.axes
                        ? axis_position(&block->grid.axis[d], block->start[d] + index[d])
                        : 0;
    }
}

static bool refuse_name(bdnk_run *run, const char *name) {
    const Model *model = &run->problem.model;
    Text names = {0};
    for (int f = 0; f < model->observables; f++)
        if (!(model->observable[f].roles & INTERNAL))
            text_append(&names, ", %s", model->observable[f].name);
    error_set(&run->error, STATUS_BAD_INPUT, "this run has no field \"%s\"; it has x, y, z%s", name,
              names.data);
    free(names.data);
    return false;
}

bool run_field(bdnk_run *run, const char *name, double *values) {
    const Model *model = &run->problem.model;
    const Level *level = ladder_finest(&run->ladder);
    const Block *block = &level->stepper.block;
    for (int d = 0; d < 3; d++)
        if (strcasecmp(name, axis_name(&block->grid.axis[d])) == 0) {
            copy_coordinate(block, d, values);
            return true;
        }
    const int field = model_find_field(model, name);
    if (field < 0 || model->observable[field].roles & INTERNAL)
        return refuse_name(run, name);
    Selection selection = {0};
    selection_add(&selection, model, field);
    const Box interior = block_interior(block);
    field_pack(level_gather(level, &selection), 0, &interior, values);
    return true;
}
