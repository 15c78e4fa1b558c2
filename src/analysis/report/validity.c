#include "analysis/report/validity.h"

enum { LASTING_ROWS = 3 };

static bool has_fluid(const Keys *keys) {
    return keys_apply(keys, "eos.type");
}

/* clang-format off */
static const Option options[] = {
    {KEY("validity.from", NUMBER, "(time.start)", "the report leaves out earlier times")},
    {KEY("validity.T_min", NUMBER, "(the temperature of freeze-out, or none)",
         "the report leaves out colder fluid"),
     NOT_NEGATIVE, .flags = OR_NONE, .applies = has_fluid},
    {0}};
/* clang-format on */

const KeySet validity_keys = {.options = options};

double validity_T_min(const Problem *problem) {
    const double given = keys_number(&problem->config.keys, "validity.T_min");
    const double T = isnan(given) ? freezeout_temperature(problem) : given;
    return isfinite(T) ? T : 0;
}

Validity validity_create(void) {
    const Span never = {NAN, NAN};
    Validity validity = {.last_sample = NAN,
                         .next_sample = NAN,
                         .judged = never,
                         .accuracy = accuracy_create(),
                         .dissipation = dissipation_create(),
                         .kinks = kinks_create(),
                         .front = {.growth = NAN,
                                   .sharpest = NO_PEAK,
                                   .growing = {0, NAN},
                                   .smooth = {0, NAN},
                                   .jump = never,
                                   .onset = NO_PEAK,
                                   .latest = NO_PEAK,
                                   .settled = NAN,
                                   .judged = never}};
    for (int c = 0; c < MAX_COLUMNS_OF_MODEL; c++)
        validity.column[c] = (ColumnRecord){NO_PEAK, never, {0, 0}};
    return validity;
}

static void keep_place(Ledger *ledger, Peak *peak, const char *group, const char *name) {
    ledger_keep(ledger, &peak->time, "%s/%s/time", group, name);
    for (int d = 0; d < 3; d++)
        ledger_keep(ledger, &peak->position[d], "%s/%s/position_%d", group, name, d);
}

static void keep_span(Ledger *ledger, Span *span, const char *group, const char *name) {
    ledger_keep(ledger, &span->since, "%s/%s_since", group, name);
    ledger_keep(ledger, &span->until, "%s/%s_until", group, name);
}

static void keep_front(FrontRecord *front, Ledger *ledger) {
    ledger_keep(ledger, &front->growth, "front/growth");
    ledger_keep(ledger, &front->sharpest.value, "front/largest_growth");
    keep_place(ledger, &front->sharpest, "front", "sharpest");
    keep_place(ledger, &front->onset, "front", "onset");
    keep_place(ledger, &front->latest, "front", "latest");
    ledger_keep(ledger, &front->growing.rows, "front/growing_rows");
    ledger_keep(ledger, &front->growing.since, "front/growing_since");
    ledger_keep(ledger, &front->smooth.rows, "front/smooth_rows");
    ledger_keep(ledger, &front->smooth.since, "front/smooth_since");
    ledger_keep(ledger, &front->settled, "front/settled");
    ledger_keep(ledger, &front->relapses, "front/relapses");
    ledger_keep(ledger, &front->late_jumps, "front/late_jumps");
    keep_span(ledger, &front->jump, "front", "discontinuous");
    keep_span(ledger, &front->judged, "front", "judged");
}

/* Format 1 kept no spans, and forgave no rough start. */
static void adopt_old_record(Validity *validity, double start) {
    FrontRecord *front = &validity->front;
    if (isnan(front->growth) || !isnan(front->judged.since))
        return;
    front->judged.since = front->settled = start;
    front->relapses = front->sharpest.value >= SMOOTH_BELOW;
    front->late_jumps = !isnan(front->jump.since);
}

void validity_keep(Validity *validity, const Problem *problem, Ledger *ledger) {
    const Model *model = &problem->model;
    for (int c = 0; c < model->columns; c++) {
        const char *name = column_label(&model->column[c]);
        ColumnRecord *record = &validity->column[c];
        if (!model->column[c].judgement.criterion)
            continue;
        ledger_keep(ledger, &record->worst.value, "peak/%s/value", name);
        keep_place(ledger, &record->worst, "peak", name);
        keep_span(ledger, &record->trouble, "trouble", name);
        for (int k = 0; k < 2; k++)
            ledger_keep(ledger, &record->beyond[k], "beyond/%s/%d", name, k);
    }
    ledger_keep(ledger, &validity->last_sample, "validity/last_sample");
    ledger_keep(ledger, &validity->next_sample, "validity/next_sample");
    ledger_keep(ledger, &validity->content, "validity/content");
    keep_span(ledger, &validity->judged, "validity", "judged");
    accuracy_keep(&validity->accuracy, model, ledger);
    dissipation_keep(&validity->dissipation, ledger);
    keep_front(&validity->front, ledger);
    kinks_keep(&validity->kinks, &problem->config.grid, ledger);
    adopt_old_record(validity, problem->config.start);
}

static void span_extend(Span *span, double t) {
    *span = (Span){fmin(span->since, t), t};
}

static void streak_note(Streak *streak, bool goes_on, double t) {
    *streak = goes_on ? (Streak){streak->rows + 1, fmin(streak->since, t)} : (Streak){0, NAN};
}

static void note_front(FrontRecord *front, double t, const Peak *sharpest) {
    const double growth = front->growth = sharpest->value;
    span_extend(&front->judged, t);
    if (!(growth <= front->sharpest.value))
        front->sharpest = *sharpest;
    streak_note(&front->growing, growth > DISCONTINUOUS_ABOVE, t);
    streak_note(&front->smooth, growth < SMOOTH_BELOW, t);
    if (front->growing.rows == 1)
        front->latest = *sharpest;
    if (front->smooth.rows >= LASTING_ROWS)
        front->settled = fmin(front->settled, front->smooth.since);
    front->relapses += !isnan(front->settled) && front->smooth.rows == 0;
    if (front->growing.rows < LASTING_ROWS)
        return;
    if (isnan(front->jump.since))
        front->onset = front->latest;
    front->jump = (Span){fmin(front->jump.since, front->growing.since), t};
    front->late_jumps += !isnan(front->settled);
}

static void note_column(ColumnRecord *record, const HistoryColumn *column, const Peak *row) {
    const double sign = column->statistic == SMALLEST ? -1 : 1;
    if (!column->judgement.criterion || isnan(row->value))
        return;
    if (!(sign * row->value <= sign * record->worst.value))
        record->worst = *row;
    if (column_grade(column, row->value) != GOOD)
        span_extend(&record->trouble, row->time);
}

bool validity_covers(const Problem *problem, double t) {
    const double from = keys_number(&problem->config.keys, "validity.from");
    return !(t < from) || same_time(&problem->config, t, from);
}

void validity_note(Validity *validity, const Problem *problem, double t, double weight,
                   const Measures *measures, const Fronts *fronts) {
    const Model *model = &problem->model;
    if (model_find_role(model, TEMPERATURE) < 0 ||
        (measures->judged > 0 && measures->temperatures.high >= validity_T_min(problem)))
        span_extend(&validity->judged, t);
    validity->content += weight * measures->judged;
    for (int c = 0; c < model->columns; c++) {
        note_column(&validity->column[c], &model->column[c], &measures->column[c]);
        for (int k = 0; k < 2; k++)
            validity->column[c].beyond[k] += weight * measures->beyond[c][k];
    }
    if (fronts && !isnan(fronts->sharpest.value))
        note_front(&validity->front, t, &fronts->sharpest);
}
