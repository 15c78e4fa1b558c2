#include "output/history.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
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

static void history_row(const Level *level, const Record *record, Text *row) {
    const Model *model = &level->problem->model;
    const Measures *measures = &record->measures;
    text_append(row, "%s,%.0f", decimal(level->t).text, level->steps);
    append_number(row, level->steps > 0 ? level->dt : level->longest_step);
    for (int v = 0; v < model->conserved; v++)
        append_number(row, measures->total[v]);
    for (int v = 0; v < model->conserved; v++)
        append_number(row, measures->total[v] - record->initial_total[v] + measures->outflow[v]);
    append_number(row, measures->slope);
    for (int c = 0; c < model->columns; c++)
        append_number(row, measures->column[c].value);
    for (int d = 0; d < model->space.axes; d++)
        append_number(row, record->fronts.steepest.position[d]);
    append_number(row, record->fronts.width);
    append_number(row, record->fronts.growth);
    append_number(row, record->fronts.sharpest.value);
    text_append(row, "\n");
}

static void convergence_rows(const Level *coarsest, const Analysis *analysis, Text *rows) {
    const Model *model = &coarsest->problem->model;
    const Convergence *triple = &analysis->convergence[coarsest->depth];
    for (int f = 0; f < model->observables && triple->lives; f++) {
        const Norms *n = &triple->norms[f];
        const double numbers[] = {n->L1_coarse, n->L1_fine, n->Q,
                                  n->L2_coarse, n->L2_fine, n->Q_L2};
        if (!analysis->compared[f])
            continue;
        text_append(rows, "%s,%s,%.0f", decimal(analysis->last_row).text, model->observable[f].name,
                    grid_cells(&coarsest->stepper.block.grid));
        for (int i = 0; i < COUNT_OF(numbers); i++)
            append_number(rows, numbers[i]);
        text_append(rows, "\n");
    }
}

/* The files are numbered: the levels' histories, and then convergence.csv if there is a triple. */
static int count_series(const Ladder *ladder) {
    return ladder->count + (ladder->count >= 3);
}

static char *series_path(const Output *output, const Ladder *ladder, int n) {
    char name[32];
    snprintf(name, sizeof name, LEVEL_HISTORY_FILE, n);
    return output_path(output, n < ladder->count - 1 ? name
                               : n < ladder->count   ? HISTORY_FILE
                                                     : CONVERGENCE_FILE);
}

static bool append_rows(const Output *output, const Ladder *ladder, const Analysis *analysis, int n,
                        Error *error) {
    Text rows = {0};
    if (n < ladder->count && level_lives(&ladder->level[n]))
        history_row(&ladder->level[n], &analysis->record[n], &rows);
    for (int depth = 0; n == ladder->count && depth + 2 < ladder->count; depth++)
        convergence_rows(&ladder->level[depth], analysis, &rows);
    char *path = series_path(output, ladder, n);
    const bool ok = !rows.data || file_append(path, rows.data, error);
    free(path);
    free(rows.data);
    return ok;
}

bool history_append(const Output *output, const Ladder *ladder, const Analysis *analysis,
                    Error *error) {
    bool ok = true;
    for (int n = 0; ok && output->team->rank == 0 && n < count_series(ladder); n++)
        ok = append_rows(output, ladder, analysis, n, error);
    return team_agree(output->team, ok, error);
}

bool history_sync(const Output *output, const Ladder *ladder, Error *error) {
    bool ok = true;
    for (int n = 0; ok && output->team->rank == 0 && n < count_series(ladder); n++) {
        char *path = series_path(output, ladder, n);
        ok = file_sync(path, error);
        free(path);
    }
    return team_agree(output->team, ok, error);
}

/* The length of a line's first cell; and the line after that cell. */
static int cell_length(const char *line) {
    return (int)strcspn(line, ",\r\n");
}

static const char *next_cell(const char *line) {
    return line + cell_length(line) + (line[cell_length(line)] == ',');
}

/* Appends a row that has the columns `old`, with NaN in those that only `header` has. Returns
 * whether the header has all of the old ones, in their order. */
static bool append_widened(const char *row, const char *old, const char *header, Text *text) {
    for (const char *name = header; cell_length(name) > 0; name = next_cell(name)) {
        const bool kept = cell_length(old) == cell_length(name) &&
                          strncmp(old, name, (size_t)cell_length(name)) == 0;
        text_append(text, "%s%.*s", name == header ? "" : ",", kept ? cell_length(row) : 3,
                    kept ? row : "nan");
        old = kept ? next_cell(old) : old;
        row = kept ? next_cell(row) : row;
    }
    text_append(text, "\n");
    return cell_length(old) == 0;
}

/* The history of an earlier version, under the new header; or NULL for any other text. A last line
 * that was cut short is dropped. */
static char *widened(const char *old, const char *header) {
    Text text = {0};
    const bool is_earlier = strcspn(old, "\r\n") + 1 < strlen(header) &&
                            strstr(old, ",max_slope") && append_widened(old, old, header, &text);
    free(text.data);
    if (!is_earlier)
        return NULL;
    text = (Text){0};
    text_append(&text, "%s", header);
    for (const char *end = strchr(old, '\n'); end && strchr(end + 1, '\n');
         end = strchr(end + 1, '\n'))
        append_widened(end + 1, old, header, &text);
    return text.data;
}

static bool widen_file(const char *path, const char *header, Error *error) {
    char *old = file_contents(path), *text = old ? widened(old, header) : NULL;
    const bool ok = !text || file_replace(path, text, error);
    free(old);
    free(text);
    return ok;
}

/* A level that has failed has no more rows. Nor had any but the finest before format 3. */
static bool has_last_row(const Ladder *ladder, const Analysis *analysis, int n) {
    if (n < ladder->count)
        return level_lives(&ladder->level[n]) && !isnan(analysis->record[n].initial_total[0]);
    const Level *level = ladder->level;
    bool any = false;
    for (; level + 2 < ladder->level + ladder->count; level++)
        any |= level_lives(level) && level_lives(level + 1) && level_lives(level + 2);
    return any && !isnan(analysis->last_row);
}

static bool rewind_file(const Output *output, const Ladder *ladder, const Analysis *analysis, int n,
                        Error *error) {
    char *header = n < ladder->count ? history_header(&ladder->problem->model)
                                     : string_copy(CONVERGENCE_START
                                                   "L1_coarse,L1_fine,Q,L2_coarse,L2_fine,Q_L2\n");
    char *path = series_path(output, ladder, n);
    const double last_row = analysis->last_row;
    double found = NAN;
    const bool ok =
        widen_file(path, header, error) && series_rewind(path, header, last_row, &found, error);
    if (ok && has_last_row(ladder, analysis, n) && found != last_row)
        team_say(output->team, "warning: %s has lost rows up to t = %g, and will have a gap", path,
                 last_row);
    free(path);
    free(header);
    return ok;
}

bool history_rewind(const Output *output, const Ladder *ladder, const Analysis *analysis,
                    Error *error) {
    bool ok = true;
    for (int n = 0; ok && output->team->rank == 0 && n < count_series(ladder); n++)
        ok = rewind_file(output, ladder, analysis, n, error);
    return team_agree(output->team, ok, error);
}
