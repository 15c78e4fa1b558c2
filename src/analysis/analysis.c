#include "analysis/analysis.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/units.h"

void analysis_create(Analysis *analysis) {
    analysis->last_row = analysis->front[0] = NAN;
    for (int depth = 0; depth < MAX_LEVELS; depth++)
        for (int v = 0; v < MAX_CONSERVED; v++)
            analysis->record[depth].initial_total[v] = NAN;
    analysis->validity = validity_create();
}

static const Record *finest_record(const Analysis *analysis, const Problem *problem) {
    return &analysis->record[problem->config.levels - 1];
}

void analysis_keep(Analysis *analysis, const Ladder *ladder, Ledger *ledger) {
    const Model *model = &ladder->problem->model;
    ledger_keep(ledger, &analysis->last_row, "last_row");
    for (int d = 0; d < model->space.axes; d++)
        ledger_keep(ledger, &analysis->front[d], "followed_front/position_%d", d);
    for (int depth = 0; depth < ladder->count; depth++)
        for (int v = 0; v < model->conserved; v++) {
            double *total = &analysis->record[depth].initial_total[v];
            if (depth == ladder->count - 1)
                ledger_keep(ledger, total, "initial_total/%s", model->variable[v].name);
            else
                ledger_keep(ledger, total, "level_%d/initial_total/%s", depth,
                            model->variable[v].name);
        }
    validity_keep(&analysis->validity, ladder->problem, ledger);
}

/* The finest level keeps to the front of the last row, and the others to the finest's. */
static void measure_levels(Analysis *analysis, const Ladder *ladder) {
    const Level *level = ladder->level;
    const int finest = ladder->count - 1;
    Profile *profiles = allocate((size_t)ladder->count, sizeof *profiles);
    for (int depth = 0; depth <= finest; depth++) {
        Record *record = &analysis->record[depth];
        if (!level_lives(&level[depth]))
            continue;
        profiles[depth] = profile_create(&level[depth], validity_T_min(ladder->problem));
        measure(&profiles[depth], record->initial_total[0],
                depth == finest ? &analysis->symptoms : NULL, &record->measures);
    }
    const double *followed = analysis->front;
    for (int depth = finest; depth >= 0; depth--) {
        const Profile *next = depth > 0 && profiles[depth - 1].level ? &profiles[depth - 1] : NULL;
        if (profiles[depth].level)
            analysis->record[depth].fronts = find_fronts(&profiles[depth], next, followed);
        followed = analysis->record[finest].fronts.steepest.position;
        profile_free(&profiles[depth]);
    }
    free(profiles);
}

/* A resumed job may fail before its first row. */
void analysis_begin(Analysis *analysis, const Ladder *ladder) {
    if (!isnan(analysis->last_row))
        measure_levels(analysis, ladder);
}

static void note_convergence(Analysis *analysis, const Ladder *ladder) {
    measure_convergence(ladder, analysis->compared, analysis->convergence);
    const Convergence *finest =
        ladder->count >= 3 ? &analysis->convergence[ladder->count - 3] : NULL;
    accuracy_note(&analysis->validity.accuracy, &ladder->problem->model,
                  finest && finest->lives ? finest : NULL);
}

/* Fluid that is too cold to be judged may lie below the table. */
static void warn_of_excursions(Analysis *analysis, const Ladder *ladder) {
    Text warnings = {0};
    Interval T = finest_record(analysis, ladder->problem)->measures.temperatures;
    T.low = fmax(T.low, fmin(validity_T_min(ladder->problem), T.high));
    if (ladder->problem->eos)
        eos_warn_beyond_rows(ladder->problem->eos, T, analysis->last_row, &analysis->excursions,
                             &warnings);
    team_say_lines(ladder->team, &warnings);
}

void analysis_update(Analysis *analysis, const Ladder *ladder) {
    const Record *finest = finest_record(analysis, ladder->problem);
    measure_levels(analysis, ladder);
    for (Record *record = analysis->record; record <= finest && isnan(analysis->last_row); record++)
        memcpy(record->initial_total, record->measures.total, sizeof record->initial_total);
    memcpy(analysis->front, finest->fronts.steepest.position, sizeof analysis->front);
    analysis->last_row = ladder_finest(ladder)->t;
    note_convergence(analysis, ladder);
    warn_of_excursions(analysis, ladder);
}

void analysis_sample(Analysis *analysis, const Ladder *ladder, bool ends) {
    sample_take(&analysis->validity, ladder,
                finest_record(analysis, ladder->problem)->initial_total[0], ends);
}

bool analysis_admits(const Analysis *analysis, const Problem *problem, Error *error) {
    for (int c = 0; c < problem->model.columns; c++) {
        const HistoryColumn *column = &problem->model.column[c];
        const Criterion *criterion = column->judgement.criterion;
        const double value = finest_record(analysis, problem)->measures.column[c].value;
        if (column->judgement.fatal && column_grade(column, value) == BAD)
            return fail(error, "at t = %s, %s = %.3g has passed %g. %s",
                        shown('t', analysis->last_row).text, column->name, value,
                        column->judgement.bad, criterion->advice);
    }
    return true;
}

/* Whether the steepest front of the last row was only a few cells wide, and may yet be smooth. */
static bool was_unresolved(const Analysis *analysis, const Level *level) {
    const Grid *grid = &level->stepper.block.grid;
    double spacing = 0;
    for (int d = 0; d < grid->axes; d++)
        spacing = fmax(spacing, axis_spacing(&grid->axis[d]));
    const Fronts *fronts = &finest_record(analysis, level->problem)->fronts;
    return model_needs_smoothness(&level->problem->model) && fronts->width < 5 * spacing &&
           !(fronts->growth > DISCONTINUOUS_ABOVE);
}

/* Each criterion that was not met has its say. More cells help only if all were. */
static void advise(const Analysis *analysis, const Level *level, const Grade *grades, Text *text) {
    const Model *model = &level->problem->model;
    const Keys *keys = &level->problem->config.keys;
    const size_t before = text->length;
    if (keys_number(keys, "scheme.cfl") > 0.5)
        text_append(text, ". Try a smaller scheme.cfl");
    for (int c = 0; c < model->columns; c++) {
        const Criterion *criterion = validity_new_criterion(model, c);
        bool unmet = false;
        for (int other = c; criterion && other < model->columns; other++)
            unmet |= model->column[other].judgement.criterion == criterion && grades[other] != GOOD;
        if (unmet && criterion->advice)
            text_append(text, ". %s", criterion->advice);
    }
    if (text->length > before)
        return;
    if (was_unresolved(analysis, level))
        text_append(text, ". The steepest front was under five cells wide: if it is a smooth one, "
                          "more grid.cells resolve it");
    else if (level->failure->t - analysis->symptoms.t > 10 * level->dt)
        text_append(text, ". A smaller output.series_every shows what came after that");
}

void analysis_explain(const Analysis *analysis, const Ladder *ladder, Error *error) {
    const Level *level = ladder_finest(ladder);
    const Model *model = &ladder->problem->model;
    const bool found = level->failure && !level->failure->external;
    if (found) {
        Grade grades[MAX_COLUMNS_OF_MODEL];
        /* What is bad anywhere counts. The symptoms then set the grades that they know nearby. */
        for (int c = 0; c < model->columns; c++) {
            const double value = finest_record(analysis, ladder->problem)->measures.column[c].value;
            grades[c] = column_grade(&model->column[c], value) == BAD ? BAD : GOOD;
        }
        Text text = {0};
        text_append(&text, "%s", error->message);
        symptoms_describe(&analysis->symptoms, level, level->failure->index, grades, &text);
        advise(analysis, level, grades, &text);
        error_set(error, STATUS_FAILED, "%s", text.data);
        free(text.data);
    }
    team_agree(ladder->team, !found, error);
}
