/* summary.json */
#include <stdlib.h>

#include "base/machine.h"
#include "driver/run.h"
#include "io/directory.h"
#include "io/file.h"
#include "io/writer.h"
#include "output/json.h"

static void add_setup(Json *json, bdnk_run *run) {
    const Problem *problem = &run->problem;
    const Grid *grid = &ladder_finest(&run->ladder)->stepper.block.grid;
    json_number(json, "ranks", run->team.size);
    json_string(json, "equations", problem_word(problem, "model.equations"));
    json_string(json, "kernel", problem->model.kernels.name);
    json_string(json, "instruction_set", isa_names[problem->isa]);
    json_string(json, "reconstruction", problem_word(problem, "scheme.reconstruction"));
    json_string(json, "integrator", problem_word(problem, "scheme.integrator"));
    json_number(json, "levels", run->ladder.count);
    json_integers(json, "cells",
                  (int[]){grid->axis[0].cells, grid->axis[1].cells, grid->axis[2].cells},
                  grid->axes);
    json_number(json, "variables", problem->model.variables);
}

static void add_cost(Json *json, const bdnk_run *run) {
    const Seconds *seconds = &run->seconds;
    double bytes[] = {run->startup_bytes, machine_peak_bytes()};
    team_max(&run->team, bytes, 2);
    json_number(json, "cell_steps", run->cell_steps);
    json_number(json, "cell_steps_per_second",
                run->cell_steps > 0 ? run->cell_steps / stepping_seconds(seconds) : 0);
    json_number(json, "startup_memory_bytes", bytes[0]);
    json_number(json, "peak_memory_bytes", bytes[1]);
    json_open(json, "seconds");
    json_number(json, "setup", seconds->setup);
    json_number(json, "stepping", stepping_seconds(seconds));
    json_number(json, "kernel", seconds->kernel);
    json_number(json, "halo", seconds->halo);
    json_number(json, "reduction", seconds->reduction);
    json_number(json, "diagnostics", seconds->diagnostics);
    json_number(json, "snapshots", seconds->snapshots);
    json_number(json, "checkpoints", seconds->checkpoints);
    json_number(json, "total", MPI_Wtime() - run->opened);
    json_close(json);
}

static void add_maxima(Json *json, const Problem *problem, const Validity *validity) {
    const Model *model = &problem->model;
    json_open(json, "maxima");
    for (int i = 0; validity_first_order(validity) && i < INDICATORS; i++) {
        const Peak *peak = &validity->peak[i];
        json_open(json, model->observable[model_find_slot(model, SLOT_KN_U + i)].name);
        json_number(json, "value", peak->value);
        json_number(json, "time", peak->time);
        for (int d = 0; d < model->physics.axes; d++)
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

bool summary_write(bdnk_run *run, Outcome outcome, const char *reason, Error *error) {
    static const char *const statuses[] = {"finished", "stopped", "failed"};
    Json json = {0};
    json_open(&json, NULL);
    json_string(&json, "program", "bdnk");
    json_string(&json, "version", BDNK_VERSION);
    json_number(&json, "format_version", FORMAT_VERSION);
    json_string(&json, "status", statuses[outcome]);
    json_string(&json, "reason", reason);
    json_number(&json, "time", run_time(run));
    json_number(&json, "steps", ladder_finest(&run->ladder)->steps);
    add_setup(&json, run);
    add_cost(&json, run);
    add_validity(&json, &run->problem, &run->record.validity);
    json_close(&json);
    char *path = path_join(run->directory, SUMMARY_FILE);
    bool ok = run->team.rank != 0 || file_replace(path, json.text.data, error);
    free(path);
    free(json.text.data);
    return team_agree(&run->team, ok, error);
}

bool summary_says_finished(const bdnk_run *run) {
    char *path = path_join(run->directory, SUMMARY_FILE), *text = file_contents(path);
    bool finished = text && strstr(text, "\"status\": \"finished\"");
    free(text);
    free(path);
    return finished;
}
