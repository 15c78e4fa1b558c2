#include "output/summary.h"

#include <stdlib.h>
#include <string.h>

#include "base/machine.h"
#include "io/directory.h"
#include "io/file.h"
#include "io/writer.h"
#include "output/json.h"
#include "output/surface.h"

static void add_setup(Json *json, const Ladder *ladder) {
    const Problem *problem = ladder->problem;
    const Grid *grid = &ladder_finest(ladder)->stepper.block.grid;
    json_number(json, "ranks", ladder->team->size);
    json_string(json, "equations", keys_word(&problem->config.keys, "model.equations"));
    json_string(json, "kernel", problem->model.kernels->name);
    json_string(json, "device", keys_word(&problem->config.keys, "scheme.device"));
    json_string(json, "instruction_set", isa_names[problem->isa]);
    json_string(json, "reconstruction", keys_word(&problem->config.keys, "scheme.reconstruction"));
    json_string(json, "integrator", keys_word(&problem->config.keys, "scheme.integrator"));
    json_number(json, "levels", ladder->count);
    json_integers(json, "cells",
                  (int[]){grid->axis[0].cells, grid->axis[1].cells, grid->axis[2].cells},
                  grid->axes);
    json_number(json, "variables", problem->model.variables);
}

static void add_cost(Json *json, const Ladder *ladder, const Cost *cost) {
    double bytes[] = {cost->startup_bytes, machine_peak_bytes()};
    team_max(ladder->team, bytes, 2);
    json_number(json, "cell_steps", ladder->cell_steps);
    json_number(json, "cell_steps_per_second",
                ladder->cell_steps > 0 ? ladder->cell_steps / ladder_seconds(ladder) : 0);
    json_number(json, "startup_memory_bytes", bytes[0]);
    json_number(json, "peak_memory_bytes", bytes[1]);
    json_open(json, "seconds");
    json_number(json, "setup", cost->setup);
    json_number(json, "stepping", ladder_seconds(ladder));
    json_number(json, "kernel", ladder->seconds.kernel);
    json_number(json, "halo", ladder->seconds.halo);
    json_number(json, "reduction", ladder->seconds.reduction);
    json_number(json, "diagnostics", cost->diagnostics);
    json_number(json, "snapshots", cost->snapshots);
    json_number(json, "checkpoints", cost->checkpoints);
    json_number(json, "total", MPI_Wtime() - cost->opened);
    json_close(json);
}

static void add_place(Json *json, const Grid *grid, const Peak *peak) {
    for (int d = 0; d < grid->axes; d++)
        json_number(json, axis_name(&grid->axis[d]), peak->position[d]);
}

static void add_span(Json *json, Span span) {
    json_number(json, "since", span.since);
    json_number(json, "until", span.until);
}

static void add_extremes(Json *json, const Evidence *evidence, bool smallest) {
    const Problem *problem = evidence->ladder->problem;
    const Model *model = &problem->model;
    json_open(json, smallest ? "minima" : "maxima");
    for (int c = 0; c < model->columns; c++) {
        const ColumnRecord *record = &evidence->validity->column[c];
        if (isnan(record->worst.value) || (model->column[c].statistic == SMALLEST) != smallest)
            continue;
        json_open(json, column_label(&model->column[c]));
        json_number(json, "value", record->worst.value);
        json_number(json, "time", record->worst.time);
        add_place(json, &problem->config.grid, &record->worst);
        add_span(json, record->trouble);
        json_number(json, "doubtful_share", validity_share(evidence->validity, model, c, DOUBTFUL));
        json_number(json, "bad_share", validity_share(evidence->validity, model, c, BAD));
        json_close(json);
    }
    json_close(json);
}

/* "first_order" is there for every model. */
static void add_verdicts(Json *json, const Evidence *evidence) {
    const Model *model = &evidence->ladder->problem->model;
    bool has_first_order = false;
    json_string(json, "overall", validity_overall(evidence, NULL));
    for (int c = 0; c < model->columns; c++) {
        const Criterion *criterion = validity_new_criterion(model, c);
        if (!criterion)
            continue;
        json_string(json, criterion->key, validity_verdict(evidence, criterion));
        has_first_order |= strcmp(criterion->key, "first_order") == 0;
    }
    if (!has_first_order)
        json_string(json, "first_order", NULL);
}

static void add_edges(Json *json, const Evidence *evidence) {
    const Grid *grid = &evidence->ladder->problem->config.grid;
    json_open(json, "spoiling_edges");
    for (int n = 0; n < 2 * grid->axes; n++)
        if (validity_blames_edge(evidence, n / 2, n % 2))
            json_number(json, edge_name(&grid->axis[n / 2], n % 2),
                        evidence->validity->kinks.since[n / 2][n % 2]);
    json_close(json);
}

static void add_order(Json *json, const char *key, const Ladder *ladder, FieldVerdict verdict) {
    json_open(json, key);
    json_string(json, "field", ladder->problem->model.observable[verdict.field].name);
    json_number(json, "expected", expected_order(ladder));
    json_number(json, "observed", verdict.order);
    json_number(json, "error", verdict.error);
    json_number(json, "relative_error", verdict.share);
    json_close(json);
}

static void add_validity(Json *json, const Evidence *evidence) {
    const Ladder *ladder = evidence->ladder;
    const FrontVerdict front = validity_front(evidence->validity);
    json_open(json, "validity");
    add_verdicts(json, evidence);
    add_extremes(json, evidence, false);
    add_extremes(json, evidence, true);
    add_order(json, "order", ladder, validity_order(evidence));
    add_order(json, "worst_order", ladder, validity_worst_order(evidence));
    json_number(json, "numerical_entropy_share",
                dissipation_share(&evidence->validity->dissipation));
    json_string(json, "solution",
                validity_depends_on_scheme(evidence) ? "depends_on_scheme" : NULL);
    json_open(json, "front");
    json_string(json, "verdict", front.verdict);
    json_number(json, "growth", evidence->validity->front.sharpest.value);
    add_span(json, front.span);
    add_place(json, &ladder->problem->config.grid, &front.place);
    json_close(json);
    add_edges(json, evidence);
    json_open(json, "failed_levels");
    for (const Level *level = ladder->level; level < ladder->level + ladder->count; level++)
        if (!level_lives(level))
            json_number(json, decimal(level->depth).text, level->failed_at);
    json_close(json);
    json_close(json);
}

bool summary_write(const Output *output, const Summary *summary, Error *error) {
    static const char *const statuses[] = {"finished", "stopped", "failed"};
    const Ladder *ladder = summary->ladder;
    Json json = {0};
    json_open(&json, NULL);
    json_string(&json, "program", "bdnk");
    json_string(&json, "version", BDNK_VERSION);
    json_number(&json, "format_version", FORMAT_VERSION);
    json_string(&json, "status", statuses[summary->outcome]);
    json_string(&json, "reason", summary->reason);
    json_number(&json, "time", ladder_time(ladder));
    json_number(&json, "steps", ladder_finest(ladder)->steps);
    add_setup(&json, ladder);
    add_cost(&json, ladder, summary->cost);
    add_validity(&json, &(Evidence){&summary->analysis->validity, ladder, summary->freezeout,
                                    summary->outcome == FAILED});
    surface_summarise(&json, summary->freezeout);
    json_close(&json);
    char *path = output_path(output, SUMMARY_FILE);
    bool ok = output->team->rank != 0 || file_replace(path, json.text.data, error);
    free(path);
    free(json.text.data);
    return team_agree(output->team, ok, error);
}

bool summary_says_finished(const Output *output) {
    char *path = output_path(output, SUMMARY_FILE), *text = file_contents(path);
    bool finished = text && strstr(text, "\"status\": \"finished\"");
    free(text);
    free(path);
    return finished;
}
