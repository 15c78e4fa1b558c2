#include "analysis/report.h"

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
    text_append(text, "validity");
    if (from > problem->config.start)
        text_append(text, " from t = %s", shown('t', from).text);
    if (validity_T_min(problem) > 0)
        text_append(text, " above T = %s", shown('T', validity_T_min(problem)).text);
    text_append(text, ":\n");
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

static void report_column(const Evidence *evidence, int c, int width, Text *text) {
    const Problem *problem = evidence->ladder->problem;
    const HistoryColumn *column = &problem->model.column[c];
    const ColumnRecord *record = &evidence->validity->column[c];
    if (isnan(record->worst.value))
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
    bool alike = columns[first].statistic != SMALLEST && isfinite(judgement->bad);
    size_t width = 0;
    for (int c = first; c < problem->model.columns; c++) {
        const Judgement *other = &columns[c].judgement;
        const size_t length = strlen(column_label(&columns[c]));
        if (other->criterion != criterion)
            continue;
        alike &= other->doubtful == judgement->doubtful && other->bad == judgement->bad;
        width = length > width ? length : width;
    }
    text_append(text, "  %s: %s", criterion->title, verdict ? verdict : "unknown");
    if (alike && verdict)
        text_append(text, " (%s below %g, %s above %g)", criterion->verdicts[GOOD],
                    judgement->doubtful, criterion->verdicts[BAD], judgement->bad);
    text_append(text, "\n");
    for (int c = first; c < problem->model.columns; c++)
        if (columns[c].judgement.criterion == criterion)
            report_column(evidence, c, (int)width, text);
}

static void report_order(const Evidence *evidence, Text *text) {
    const Validity *validity = evidence->validity;
    const char *field = evidence->ladder->problem->model.observable[0].name;
    const int expected = validity_expected_order(evidence->ladder);
    const double error = validity_error(evidence);
    const bool confined = keys_text(&evidence->ladder->problem->config.keys, "ladder.region");
    text_append(text, "  convergence%s: ", confined ? " within ladder.region" : "");
    if (isnan(validity->difference))
        text_append(text, "unknown; it takes %s%s\n",
                    evidence->ladder->count < 3 ? "ladder.levels = 3" : "three levels that last",
                    confined ? ", and points in the region" : "");
    else if (isnan(validity->order))
        text_append(text, "the levels agree in %s to round-off\n", field);
    else if (isnan(error))
        text_append(text, "none; Q of %s is %.2f, expected %d\n", field, validity->order, expected);
    else
        text_append(text, "Q of %s is %.2f, expected %d%s; mean error about %.2g\n", field,
                    validity->order, expected, validity_order_is_low(evidence) ? " (too low)" : "",
                    error);
}

static void report_front(const Evidence *evidence, Text *text) {
    const Grid *grid = &evidence->ladder->problem->config.grid;
    const Peak *sharpest = &evidence->validity->front.sharpest;
    const FrontVerdict front = validity_front(evidence->validity);
    text_append(text, "  steepest front: %s", front.verdict);
    if (isnan(sharpest->value)) {
        text_append(text, "%s\n",
                    evidence->ladder->count < 2 ? "; it takes ladder.levels = 2" : "");
        return;
    }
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
}

static void report_lost_levels(const Ladder *ladder, Text *text) {
    for (const Level *level = ladder->level; level < ladder->level + ladder->count; level++)
        if (!level_lives(level))
            text_append(text, "  level %d failed at t = %s, and the others went on\n", level->depth,
                        shown('t', level->failed_at).text);
}

void report_validity(const Evidence *evidence, Text *text) {
    const Model *model = &evidence->ladder->problem->model;
    report_scope(evidence, text);
    for (int c = 0; c < model->columns; c++)
        if (validity_new_criterion(model, c))
            report_criterion(evidence, c, text);
    report_order(evidence, text);
    report_front(evidence, text);
    report_lost_levels(evidence->ladder, text);
    Text reasons = {0};
    text_append(text, "  overall: %s", validity_overall(evidence, &reasons));
    if (reasons.data)
        text_append(text, " (%s)", reasons.data);
    text_append(text, "\n");
    free(reasons.data);
}
