#include "analysis/analysis.h"

#include <stdlib.h>
#include <string.h>

#include "base/units.h"
#include "solver/failure.h"

void analysis_create(Analysis *analysis) {
    analysis->last_row = NAN;
    analysis->initial_total[0] = NAN;
    analysis->validity = validity_create();
}

void analysis_keep(Analysis *analysis, const Problem *problem, Ledger *ledger) {
    const Model *model = &problem->model;
    ledger_keep(ledger, &analysis->last_row, "last_row");
    for (int v = 0; v < model->conserved; v++)
        ledger_keep(ledger, &analysis->initial_total[v], "initial_total/%s",
                    model->variable[v].name);
    validity_keep(&analysis->validity, problem, ledger);
}

static void measure_finest(Analysis *analysis, const Ladder *ladder, const Level *next) {
    Profile profile = profile_create(ladder_finest(ladder), validity_T_min(ladder->problem));
    measure(&profile, analysis->initial_total[0], &analysis->symptoms, &analysis->measures);
    analysis->fronts = find_fronts(&profile, next);
    profile_free(&profile);
}

/* A resumed job may fail before its first row. */
void analysis_begin(Analysis *analysis, const Ladder *ladder) {
    if (!isnan(analysis->last_row))
        measure_finest(analysis, ladder, NULL);
}

static void note_convergence(Analysis *analysis, const Ladder *ladder) {
    const Norms *finest = NULL;
    analysis->triples = 0;
    for (const Level *level = ladder->level; level + 2 < ladder->level + ladder->count; level++) {
        finest = NULL;
        if (!level_lives(level) || !level_lives(level + 1) || !level_lives(level + 2))
            continue;
        Convergence *convergence = &analysis->convergence[analysis->triples++];
        measure_convergence(ladder->team, level, convergence);
        finest = &convergence->norms[0];
    }
    validity_note_order(&analysis->validity, finest);
}

/* Fluid that is too cold to be judged may lie below the table. */
static void warn_of_excursions(Analysis *analysis, const Ladder *ladder) {
    Text warnings = {0};
    Interval T = analysis->measures.temperatures;
    T.low = fmax(T.low, fmin(validity_T_min(ladder->problem), T.high));
    if (ladder->problem->eos)
        eos_warn_beyond_rows(ladder->problem->eos, T, analysis->last_row, &analysis->excursions,
                             &warnings);
    team_say_lines(ladder->team, &warnings);
}

void analysis_update(Analysis *analysis, const Ladder *ladder) {
    const Level *finest = ladder_finest(ladder);
    measure_finest(analysis, ladder,
                   ladder->count > 1 && level_lives(finest - 1) ? finest - 1 : NULL);
    if (isnan(analysis->last_row))
        memcpy(analysis->initial_total, analysis->measures.total, sizeof analysis->initial_total);
    analysis->last_row = finest->t;
    validity_note(&analysis->validity, ladder->problem, finest->t, &analysis->measures,
                  &analysis->fronts);
    note_convergence(analysis, ladder);
    warn_of_excursions(analysis, ladder);
}

bool analysis_admits(const Analysis *analysis, const Problem *problem, Error *error) {
    for (int c = 0; c < problem->model.columns; c++) {
        const HistoryColumn *column = &problem->model.column[c];
        const Criterion *criterion = column->judgement.criterion;
        const double value = analysis->measures.column[c].value;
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
    const Model *model = &level->problem->model;
    bool is_viscous = false;
    for (int c = 0; c < model->columns; c++) {
        const Criterion *criterion = model->column[c].judgement.criterion;
        is_viscous |= criterion && criterion->needs_smoothness;
    }
    double spacing = 0;
    for (int d = 0; d < grid->axes; d++)
        spacing = fmax(spacing, axis_spacing(&grid->axis[d]));
    return is_viscous && analysis->fronts.width < 5 * spacing &&
           !(analysis->fronts.growth > DISCONTINUOUS_ABOVE);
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
    else if (level->t - analysis->symptoms.t > 10 * level->dt)
        text_append(text, ". A smaller output.series_every shows what came after that");
}

void analysis_explain(const Analysis *analysis, const Ladder *ladder, Error *error) {
    const Level *level = ladder_finest(ladder);
    const Model *model = &ladder->problem->model;
    int index[3];
    const bool found = !level->edges.fault && level_find_unphysical(level, index);
    if (found) {
        Grade grades[MAX_COLUMNS_OF_MODEL];
        /* What is bad anywhere counts. The symptoms then set the grades that they know nearby. */
        for (int c = 0; c < model->columns; c++) {
            const double value = analysis->measures.column[c].value;
            grades[c] = column_grade(&model->column[c], value) == BAD ? BAD : GOOD;
        }
        Text text = {0};
        text_append(&text, "%s", error->message);
        symptoms_describe(&analysis->symptoms, level, index, grades, &text);
        advise(analysis, level, grades, &text);
        error_set(error, STATUS_FAILED, "%s", text.data);
        free(text.data);
    }
    team_agree(ladder->team, !found, error);
}
