/* history.csv, of the finest level, and convergence.csv, of every three neighbouring levels. */
#include <math.h>
#include <stdlib.h>

#include "driver/run.h"
#include "io/directory.h"
#include "io/file.h"
#include "output/series.h"

static void append_total_name(Text *text, const Problem *problem, int v, const char *suffix) {
    if (v > 0)
        text_append(text, "momentum_%s%s,", axis_name(&problem->config.grid.axis[v - 1]), suffix);
    else
        text_append(text, "%s%s,", problem->config.equations == BURGERS ? "total_u" : "energy",
                    suffix);
}

static char *history_header(const Problem *problem) {
    const Model *model = &problem->model;
    Text text = {0};
    text_append(&text, HISTORY_START);
    for (int v = 0; v < 2 * model->conserved; v++)
        append_total_name(&text, problem, v % model->conserved,
                          v < model->conserved ? "" : "_drift");
    text_append(&text, "max_slope");
    if (model->physics.equations == BDNK)
        text_append(&text, ",max_Kn_u,max_Kn_T,max_A_ratio,max_Q_ratio,constraint%s",
                    model->physics.axes > 1 ? ",curl" : "");
    text_append(&text, "\n");
    return text.data;
}

static void append_number(Text *text, double value) {
    text_append(text, ",%s", decimal(value).text);
}

static void history_row(bdnk_run *run, Text *row) {
    const Level *level = ladder_finest(&run->ladder);
    const Model *model = &run->problem.model;
    Record *record = &run->record;
    Measures measures = measure(&run->team, level);
    if (isnan(record->last_row))
        memcpy(record->initial_total, measures.total, sizeof measures.total);
    record->last_row = level->t;
    text_append(row, "%s,%.0f", decimal(level->t).text, level->steps);
    append_number(row, level->steps > 0 ? level->dt : level->longest_step);
    for (int v = 0; v < model->conserved; v++)
        append_number(row, measures.total[v]);
    for (int v = 0; v < model->conserved; v++)
        append_number(row, measures.total[v] - record->initial_total[v] + measures.outflow[v]);
    append_number(row, measures.slope);
    if (model->physics.equations == BDNK) {
        validity_note_peaks(&record->validity, measures.peak);
        for (int i = 0; i < INDICATORS; i++)
            append_number(row, measures.peak[i].value);
        append_number(row, measures.constraint);
        if (model->physics.axes > 1)
            append_number(row, measures.curl);
    }
    text_append(row, "\n");
}

/* The finest three levels come last, and leave their figures in the validity. */
static void convergence_rows(bdnk_run *run, const Level *levels, Text *rows) {
    const Model *model = &run->problem.model;
    Convergence fields[SLOTS];
    measure_convergence(&run->team, levels, fields);
    for (int f = 0; f < model->observables; f++) {
        const Convergence *c = &fields[f];
        const double numbers[] = {c->L1_coarse, c->L1_fine, c->Q,
                                  c->L2_coarse, c->L2_fine, c->Q_L2};
        if (!is_compared(&model->observable[f]))
            continue;
        text_append(rows, "%s,%s,%.0f", decimal(levels->t).text, model->observable[f].name,
                    grid_cells(&levels->stepper.block.grid));
        for (int i = 0; i < 6; i++)
            append_number(rows, numbers[i]);
        text_append(rows, "\n");
    }
    run->record.validity.order = fields[0].Q;
    run->record.validity.difference = fields[0].L1_fine;
}

static void note_front(bdnk_run *run) {
    const Level *finest = ladder_finest(&run->ladder);
    const Axis *axis = &run->problem.config.grid.axis[0];
    double coarse = measure_steepness(&run->team, finest - 1);
    double fine = measure_steepness(&run->team, finest);
    validity_note_front(&run->record.validity, finest->t, coarse, fine, axis->to - axis->from);
}

static bool append_to(bdnk_run *run, const char *name, const Text *rows) {
    char *path = path_join(run->directory, name);
    bool ok = !rows->data || file_append(path, rows->data, &run->error);
    free(path);
    return ok;
}

bool history_append(bdnk_run *run) {
    Text history = {0}, convergence = {0};
    history_row(run, &history);
    for (int depth = 0; depth + 2 < run->ladder.count; depth++)
        convergence_rows(run, &run->ladder.level[depth], &convergence);
    if (run->ladder.count > 1)
        note_front(run);
    bool ok = on_first_rank(run, append_to(run, HISTORY_FILE, &history) &&
                                     append_to(run, CONVERGENCE_FILE, &convergence));
    free(history.data);
    free(convergence.data);
    return ok;
}

static bool rewind_file(bdnk_run *run, const char *name, const char *header) {
    char *path = path_join(run->directory, name);
    double last_row = run->record.last_row, found;
    bool ok = series_rewind(path, header, last_row, &found, &run->error);
    if (ok && !isnan(last_row) && found != last_row)
        team_say(&run->team, "warning: %s has lost rows up to t = %g, and will have a gap", path,
                 last_row);
    free(path);
    return ok;
}

bool history_rewind(bdnk_run *run) {
    static const char norms[] = CONVERGENCE_START "L1_coarse,L1_fine,Q,L2_coarse,L2_fine,Q_L2\n";
    char *header = history_header(&run->problem);
    bool ok = on_first_rank(
        run, rewind_file(run, HISTORY_FILE, header) &&
                 (run->ladder.count < 3 || rewind_file(run, CONVERGENCE_FILE, norms)));
    free(header);
    return ok;
}
