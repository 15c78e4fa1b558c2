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
    json_string(json, "kernel", problem->model.kernels.name);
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

static void add_maxima(Json *json, const Problem *problem, const Validity *validity) {
    const Model *model = &problem->model;
    json_open(json, "maxima");
    for (int i = 0; i < model->columns; i++) {
        const Peak *peak = &validity->peak[i];
        if (isnan(peak->value))
            continue;
        json_open(json, model->observable[model->column[i].field].name);
        json_number(json, "value", peak->value);
        json_number(json, "time", peak->time);
        for (int d = 0; d < model->space.axes; d++)
            json_number(json, axis_name(&problem->config.grid.axis[d]), peak->position[d]);
        json_close(json);
    }
    json_close(json);
}

static void add_validity(Json *json, const Problem *problem, const Validity *validity) {
    int expected = scheme_order(&problem->scheme);
    json_open(json, "validity");
    json_string(json, "first_order", validity_first_order(validity));
    add_maxima(json, problem, validity);
    json_open(json, "order");
    json_string(json, "field", problem->model.observable[0].name);
    json_number(json, "expected", expected);
    json_number(json, "observed", validity->order);
    json_number(json, "error", validity_error(validity, expected));
    json_close(json);
    json_open(json, "front");
    json_string(json, "verdict", validity_front(validity));
    json_number(json, "growth", validity->largest_growth);
    json_number(json, "since", validity_front_since(validity));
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
    add_validity(&json, ladder->problem, &summary->analysis->validity);
    surface_summarise(&json, summary->freezeout);
    json_close(&json);
    char *path = path_join(output->directory, SUMMARY_FILE);
    bool ok = output->team->rank != 0 || file_replace(path, json.text.data, error);
    free(path);
    free(json.text.data);
    return team_agree(output->team, ok, error);
}

bool summary_says_finished(const Output *output) {
    char *path = path_join(output->directory, SUMMARY_FILE), *text = file_contents(path);
    bool finished = text && strstr(text, "\"status\": \"finished\"");
    free(text);
    free(path);
    return finished;
}
