#include "output/history.h"

#include <stdlib.h>
#include <string.h>

#include "io/directory.h"
#include "io/file.h"
#include "output/series.h"

static char *history_header(const Model *model) {
    Text text = {0};
    text_append(&text, HISTORY_START);
    for (int v = 0; v < model->conserved; v++)
        text_append(&text, "%s,", model->variable[v].total);
    for (int v = 0; v < model->conserved; v++)
        text_append(&text, "%s_drift,", model->variable[v].total);
    text_append(&text, "max_slope");
    for (int c = 0; c < model->columns; c++)
        text_append(&text, ",%s", model->column[c].name);
    for (int d = 0; d < model->space.axes; d++)
        text_append(&text, ",front_%c", space_letter(&model->space, 1 + d));
    text_append(&text, ",front_width,front_growth,max_front_growth\n");
    return text.data;
}

static void append_number(Text *text, double value) {
    text_append(text, ",%s", decimal(value).text);
}

static void history_row(const Level *level, const Analysis *analysis, Text *row) {
    const Model *model = &level->problem->model;
    const Measures *measures = &analysis->measures;
    text_append(row, "%s,%.0f", decimal(level->t).text, level->steps);
    append_number(row, level->steps > 0 ? level->dt : level->longest_step);
    for (int v = 0; v < model->conserved; v++)
        append_number(row, measures->total[v]);
    for (int v = 0; v < model->conserved; v++)
        append_number(row, measures->total[v] - analysis->initial_total[v] + measures->outflow[v]);
    append_number(row, measures->slope);
    for (int c = 0; c < model->columns; c++)
        append_number(row, measures->column[c].value);
    for (int d = 0; d < model->space.axes; d++)
        append_number(row, analysis->fronts.steepest.position[d]);
    append_number(row, analysis->fronts.width);
    append_number(row, analysis->fronts.growth);
    append_number(row, analysis->fronts.sharpest.value);
    text_append(row, "\n");
}

static void convergence_rows(const Model *model, double t, const Convergence *convergence,
                             Text *rows) {
    for (const Norms *n = convergence->norms; n < convergence->norms + convergence->count; n++) {
        const double numbers[] = {n->L1_coarse, n->L1_fine, n->Q,
                                  n->L2_coarse, n->L2_fine, n->Q_L2};
        text_append(rows, "%s,%s,%.0f", decimal(t).text, model->observable[n->field].name,
                    convergence->cells);
        for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
            append_number(rows, numbers[i]);
        text_append(rows, "\n");
    }
}

static bool append_to(const Output *output, const char *name, const Text *rows, Error *error) {
    char *path = output_path(output, name);
    bool ok = !rows->data || file_append(path, rows->data, error);
    free(path);
    return ok;
}

bool history_append(const Output *output, const Ladder *ladder, const Analysis *analysis,
                    Error *error) {
    Text history = {0}, convergence = {0};
    history_row(ladder_finest(ladder), analysis, &history);
    for (int n = 0; n < analysis->triples; n++)
        convergence_rows(&ladder->problem->model, analysis->last_row, &analysis->convergence[n],
                         &convergence);
    bool ok = on_first_rank(output->team,
                            append_to(output, HISTORY_FILE, &history, error) &&
                                append_to(output, CONVERGENCE_FILE, &convergence, error),
                            error);
    free(history.data);
    free(convergence.data);
    return ok;
}

/* The rows of format 1, under the new header and with NaN in the columns that have been added at
 * its end; or NULL for any other text. A last line that was cut short is dropped. */
static char *widened(const char *old, const char *header) {
    const size_t length = strcspn(old, "\r\n");
    if (strncmp(old, header, length) != 0 || header[length] != ',' || !strstr(old, ",max_slope"))
        return NULL;
    Text text = {0};
    text_append(&text, "%s", header);
    for (const char *end = strchr(old, '\n'); end && strchr(end + 1, '\n');
         end = strchr(end + 1, '\n')) {
        text_append(&text, "%.*s", (int)strcspn(end + 1, "\r\n"), end + 1);
        for (const char *comma = header + length; comma; comma = strchr(comma + 1, ','))
            text_append(&text, ",nan");
        text_append(&text, "\n");
    }
    return text.data;
}

static bool widen_file(const char *path, const char *header, Error *error) {
    char *old = file_contents(path), *text = old ? widened(old, header) : NULL;
    const bool ok = !text || file_replace(path, text, error);
    free(old);
    free(text);
    return ok;
}

static bool rewind_file(const Output *output, const char *name, const char *header, double last_row,
                        Error *error) {
    char *path = output_path(output, name);
    double found = NAN;
    bool ok =
        widen_file(path, header, error) && series_rewind(path, header, last_row, &found, error);
    if (ok && !isnan(last_row) && found != last_row)
        team_say(output->team, "warning: %s has lost rows up to t = %g, and will have a gap", path,
                 last_row);
    free(path);
    return ok;
}

bool history_rewind(const Output *output, const Ladder *ladder, const Analysis *analysis,
                    Error *error) {
    static const char norms[] = CONVERGENCE_START "L1_coarse,L1_fine,Q,L2_coarse,L2_fine,Q_L2\n";
    const double last = analysis->last_row;
    char *header = history_header(&ladder->problem->model);
    bool ok = on_first_rank(
        output->team,
        rewind_file(output, HISTORY_FILE, header, last, error) &&
            (ladder->count < 3 || rewind_file(output, CONVERGENCE_FILE, norms, last, error)),
        error);
    free(header);
    return ok;
}
