#include "analysis/report/report.h"

#include <stdlib.h>
#include <string.h>

#include "base/units.h"

static void report_span(Span span, Text *text) {
    if (span.since == span.until)
        text_append(text, " at t = %s", shown('t', span.since).text);
    else
        text_append(text, " from t = %s", shown('t', span.since).text);
    if (span.until > span.since)
        text_append(text, " to %s", shown('t', span.until).text);
}

static void report_scope(const Evidence *evidence, Text *text) {
    const Problem *problem = evidence->ladder->problem;
    const double from = keys_number(&problem->config.keys, "validity.from");
    text_append(text, "overall");
    if (from > problem->config.start)
        text_append(text, " from t = %s", shown('t', from).text);
    if (validity_T_min(problem) > 0)
        text_append(text, " above T = %s", shown('T', validity_T_min(problem)).text);
    text_append(text, ": ");
}

/* When a column was not good, and in how much of the fluid. */
static void report_trouble(const Evidence *evidence, int c, Text *text) {
    const Model *model = &evidence->ladder->problem->model;
    const Judgement *judgement = &model->column[c].judgement;
    const char *beyond = model->column[c].statistic == SMALLEST ? "below" : "above";
    const double doubtful = validity_share(evidence->validity, model, c, DOUBTFUL);
    const double bad = validity_share(evidence->validity, model, c, BAD);
    text_append(text, "      %s %g", beyond,
                fabs(judgement->doubtful) > 1e-5 ? judgement->doubtful : 0);
    report_span(evidence->validity->column[c].trouble, text);
    if (doubtful > 0)
        text_append(text, ", in %.3g%% of the %s", 100 * doubtful, model->variable[0].total);
    if (bad > 0 && judgement->bad != judgement->doubtful)
        text_append(text, "; %s %g in %.3g%%", beyond, judgement->bad, 100 * bad);
    text_append(text, "\n");
}

static bool is_shown(const HistoryColumn *column, const ColumnRecord *record) {
    return column->judgement.criterion->always_shown ||
           column_grade(column, record->worst.value) != GOOD;
}

static void report_column(const Evidence *evidence, int c, int width, Text *text) {
    const Problem *problem = evidence->ladder->problem;
    const HistoryColumn *column = &problem->model.column[c];
    const ColumnRecord *record = &evidence->validity->column[c];
    if (!is_shown(column, record))
        return;
    text_append(text, "    %s %-*s = %-9.3g at t = %s",
                column->statistic == SMALLEST ? "smallest" : "largest", width, column_label(column),
                record->worst.value, shown('t', record->worst.time).text);
    peak_describe_place(&record->worst, &problem->config.grid, text);
    text_append(text, "\n");
    if (!isnan(record->trouble.since))
        report_trouble(evidence, c, text);
}

/* The thresholds are given if all of the criterion's columns have the same. */
static void report_criterion(const Evidence *evidence, int first, Text *text) {
    const Problem *problem = evidence->ladder->problem;
    const HistoryColumn *columns = problem->model.column;
    const Judgement *judgement = &columns[first].judgement;
    const Criterion *criterion = judgement->criterion;
    const char *verdict = validity_verdict(evidence, criterion);
    if (!verdict || (verdict == criterion->verdicts[GOOD] && !criterion->always_shown))
        return;
    bool alike = columns[first].statistic != SMALLEST && isfinite(judgement->bad);
    size_t width = 0;
    for (int c = first; c < problem->model.columns; c++) {
        const Judgement *other = &columns[c].judgement;
        const size_t length = strlen(column_label(&columns[c]));
        if (other->criterion != criterion || !is_shown(&columns[c], &evidence->validity->column[c]))
            continue;
        alike &= other->doubtful == judgement->doubtful && other->bad == judgement->bad;
        width = length > width ? length : width;
    }
    text_append(text, "  %s: %s", criterion->title, verdict);
    if (alike)
        text_append(text, " (%s below %g, %s above %g)", criterion->verdicts[GOOD],
                    judgement->doubtful, criterion->verdicts[BAD], judgement->bad);
    text_append(text, "\n");
    for (int c = first; c < problem->model.columns; c++)
        if (columns[c].judgement.criterion == criterion)
            report_column(evidence, c, (int)width, text);
}

static void report_field(const Evidence *evidence, FieldVerdict verdict, Text *text) {
    const char *field = evidence->ladder->problem->model.observable[verdict.field].name;
    text_append(text, "Q of %s is %.2f, expected %d%s", field, verdict.order,
                expected_order(evidence->ladder), verdict.slow ? " (too low)" : "");
    if (!isnan(verdict.error))
        text_append(text, "; mean error about %.2g", verdict.error);
    if (verdict.grade != GOOD && !isnan(verdict.share))
        text_append(text, ", %.2g%% of its variation", 100 * verdict.share);
    text_append(text, "\n");
}

static void report_order(const Evidence *evidence, Text *text) {
    const FieldVerdict first = validity_order(evidence), worst = validity_worst_order(evidence);
    const Problem *problem = evidence->ladder->problem;
    const bool confined = keys_text(&problem->config.keys, "ladder.region");
    text_append(text, "  convergence%s: ", confined ? " within ladder.region" : "");
    if (isnan(evidence->validity->accuracy.field[0].difference))
        text_append(text, "unknown; it takes %s%s\n",
                    evidence->ladder->count < 3 ? "ladder.levels = 3" : "three levels that last",
                    confined ? ", and points in the region" : "");
    else if (isnan(first.order) && worst.grade == GOOD && !isnan(worst.order))
        report_field(evidence, worst, text);
    else if (isnan(first.order))
        text_append(text, "the levels agree in %s to round-off\n",
                    problem->model.observable[0].name);
    else
        report_field(evidence, first, text);
    if (worst.grade != GOOD && worst.field > 0) {
        text_append(text, "    the worst field: ");
        report_field(evidence, worst, text);
    }
    if (validity_is_unresolved(evidence))
        text_append(text,
                    "  the grid, and not the viscosity, produced %.0f%% of the entropy: use more "
                    "grid.cells\n",
                    100 * dissipation_share(&evidence->validity->dissipation));
}

static void report_front(const Evidence *evidence, Text *text) {
    const Grid *grid = &evidence->ladder->problem->config.grid;
    const Peak *sharpest = &evidence->validity->front.sharpest;
    const FrontVerdict front = validity_front(evidence->validity);
    if (isnan(sharpest->value) || sharpest->value < SMOOTH_BELOW)
        return;
    text_append(text, "  steepest front: %s", front.verdict);
    if (!isnan(front.span.since))
        report_span(front.span, text);
    if (strcmp(front.verdict, "discontinuous") == 0 && !isnan(front.place.position[0])) {
        text_append(text, ", first seen at t = %s", shown('t', front.place.time).text);
        peak_describe_place(&front.place, grid, text);
    }
    text_append(text, "\n    its gradient grows up to %.2f times when the spacing halves",
                sharpest->value);
    if (!isnan(sharpest->time))
        text_append(text, ", at t = %s", shown('t', sharpest->time).text);
    peak_describe_place(sharpest, grid, text);
    text_append(text, "\n");
    if (validity_depends_on_scheme(evidence))
        text_append(text, "    after a jump in a viscous fluid the solution depends on the scheme, "
                          "and no ladder gives its error\n");
}

static void report_lost_levels(const Ladder *ladder, Text *text) {
    for (const Level *level = ladder->level; level < ladder->level + ladder->count; level++)
        if (!level_lives(level))
            text_append(text, "  level %d failed at t = %s, and the others went on\n", level->depth,
                        shown('t', level->failed_at).text);
}

void report_validity(const Evidence *evidence, Text *text) {
    const Model *model = &evidence->ladder->problem->model;
    Text reasons = {0};
    report_scope(evidence, text);
    text_append(text, "%s", validity_overall(evidence, &reasons));
    if (reasons.data)
        text_append(text, " (%s)", reasons.data);
    text_append(text, "\n");
    free(reasons.data);
    if (!evidence->failed)
        report_order(evidence, text);
    for (int c = 0; c < model->columns; c++)
        if (validity_new_criterion(model, c))
            report_criterion(evidence, c, text);
    report_front(evidence, text);
    report_lost_levels(evidence->ladder, text);
}
