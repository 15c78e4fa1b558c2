#include "analysis/validity.h"

#include <stdlib.h>
#include <string.h>

#include "base/units.h"
#include "spacetime/edges.h"

enum { LASTING_ROWS = 3 };

/* Relative differences between levels: below the first, their order does not matter. */
static const double NEGLIGIBLE_ERROR = 1e-6, DOUBTFUL_ERROR = 0.01;

/* Across a discontinuity every scheme is of first order at best. */
static const double LEAST_ORDER_AT_JUMP = 0.5;

/* What is bad in less than this share of a fireball leaves the whole of it only doubtful. */
static const double SMALL_SHARE = 0.01;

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
    Validity validity = {.judged = never,
                         .order = NAN,
                         .difference = NAN,
                         .scale = NAN,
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
    ledger_keep(ledger, &validity->content, "validity/content");
    keep_span(ledger, &validity->judged, "validity", "judged");
    ledger_keep(ledger, &validity->order, "convergence/order");
    ledger_keep(ledger, &validity->difference, "convergence/difference");
    ledger_keep(ledger, &validity->scale, "convergence/scale");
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

void validity_note(Validity *validity, const Problem *problem, double t, const Measures *measures,
                   const Fronts *fronts) {
    const Model *model = &problem->model;
    const double from = keys_number(&problem->config.keys, "validity.from");
    if (t < from && !same_time(&problem->config, t, from))
        return;
    if (model_find_role(model, TEMPERATURE) < 0 ||
        (measures->judged > 0 && measures->temperatures.high >= validity_T_min(problem)))
        span_extend(&validity->judged, t);
    validity->content += measures->judged;
    for (int c = 0; c < model->columns; c++) {
        note_column(&validity->column[c], &model->column[c], &measures->column[c]);
        for (int k = 0; k < 2; k++)
            validity->column[c].beyond[k] += measures->beyond[c][k];
    }
    if (!isnan(fronts->sharpest.value))
        note_front(&validity->front, t, &fronts->sharpest);
}

void validity_note_order(Validity *validity, const Norms *norms) {
    validity->order = norms ? norms->Q : NAN;
    validity->difference = norms ? norms->L1_fine : NAN;
    validity->scale = norms ? norms->scale : NAN;
}

/* The sums' last digits depend on the ranks. */
double validity_share(const Validity *validity, const Model *model, int c, Grade grade) {
    const Statistic statistic = model->column[c].statistic;
    if (statistic != LARGEST && statistic != SMALLEST)
        return NAN;
    char digits[32];
    snprintf(digits, sizeof digits, "%.3g",
             validity->column[c].beyond[grade - DOUBTFUL] / validity->content);
    return strtod(digits, NULL);
}

const Criterion *validity_new_criterion(const Model *model, int c) {
    const Criterion *criterion = model->column[c].judgement.criterion;
    for (int earlier = 0; earlier < c; earlier++)
        if (model->column[earlier].judgement.criterion == criterion)
            return NULL;
    return criterion;
}

/* GRADES if none of its columns has a value. */
static Grade criterion_grade(const Evidence *evidence, const Criterion *criterion) {
    const Model *model = &evidence->ladder->problem->model;
    Grade worst = GRADES;
    for (int c = 0; c < model->columns; c++) {
        const double value = evidence->validity->column[c].worst.value;
        const Grade grade = column_grade(&model->column[c], value);
        if (model->column[c].judgement.criterion == criterion && !isnan(value))
            worst = worst == GRADES || grade > worst ? grade : worst;
    }
    return worst;
}

const char *validity_verdict(const Evidence *evidence, const Criterion *criterion) {
    const Grade grade = criterion_grade(evidence, criterion);
    return grade == GRADES || (grade == GOOD && evidence->failed) ? NULL
                                                                  : criterion->verdicts[grade];
}

/* Roughness that the run starts with is forgiven once it has healed for good. */
FrontVerdict validity_front(const Validity *validity) {
    const FrontRecord *front = &validity->front;
    const Span never = {NAN, NAN};
    const bool settled = !isnan(front->settled);
    if (isnan(front->growth))
        return (FrontVerdict){"unknown", never, NO_PEAK};
    if (front->sharpest.value < SMOOTH_BELOW)
        return (FrontVerdict){"smooth", never, front->sharpest};
    if (!isnan(front->jump.since) && (!settled || front->late_jumps > 0 || front->growing.rows > 0))
        return (FrontVerdict){
            "discontinuous",
            {front->jump.since, front->growing.rows > 0 ? front->judged.until : front->jump.until},
            front->onset};
    if (front->growing.rows > 0)
        return (FrontVerdict){
            "discontinuous", {front->growing.since, front->judged.until}, front->latest};
    if (settled && front->relapses == 0)
        return (FrontVerdict){"smooth", {front->settled, front->judged.until}, front->sharpest};
    return (FrontVerdict){"undecided", never, front->sharpest};
}

int validity_expected_order(const Ladder *ladder) {
    int order = stepper_order(&ladder_finest(ladder)->stepper);
    for (int depth = ladder->count - 2; depth >= 0 && depth >= ladder->count - 3; depth--)
        order = fewer(order, stepper_order(&ladder->level[depth].stepper));
    return order;
}

/* The errors of successive levels form a geometric series. An order above the scheme's is luck. */
double validity_error(const Evidence *evidence) {
    const double order = fmin(evidence->validity->order, validity_expected_order(evidence->ladder));
    return order > 0 ? evidence->validity->difference / (exp2(order) - 1) : NAN;
}

bool validity_order_is_low(const Evidence *evidence) {
    return evidence->validity->order < 0.75 * validity_expected_order(evidence->ladder);
}

/* A sharp front elsewhere is cause enough for first order. */
bool validity_blames_edge(const Evidence *evidence, int d, int side) {
    const Validity *validity = evidence->validity;
    const Model *model = &evidence->ladder->problem->model;
    const Grid *grid = &ladder_finest(evidence->ladder)->stepper.block.grid;
    const FrontVerdict front = validity_front(validity);
    bool spoilt = validity_order_is_low(evidence) &&
                  validity->difference > NEGLIGIBLE_ERROR * validity->scale &&
                  (strcmp(front.verdict, "smooth") == 0 || validity->order < LEAST_ORDER_AT_JUMP ||
                   kink_is_near(grid, d, side, &front.place));
    for (int c = 0; c < model->columns; c++) {
        const Peak *worst = &validity->column[c].worst;
        spoilt |= model->column[c].statistic == INNER_RATIO &&
                  column_grade(&model->column[c], worst->value) != GOOD &&
                  kink_is_near(grid, d, side, worst);
    }
    return spoilt && !isnan(validity->kinks.since[d][side]);
}

/* The worst grade so far, and the reasons for all that are not good. */
typedef struct {
    Grade grade;
    Text *reasons;
} Findings;

static void count_against(Findings *findings, Grade grade, const char *subject,
                          const char *finding) {
    if (grade == GOOD || grade == GRADES)
        return;
    if (findings->reasons)
        text_append(findings->reasons, "%s%s: %s", findings->grade == GOOD ? "" : "; ", subject,
                    finding);
    findings->grade = grade > findings->grade ? grade : findings->grade;
}

/* A share means something only for a fireball: elsewhere it depends on the size of the grid. */
static void count_criterion(Findings *findings, const Evidence *evidence,
                            const Criterion *criterion) {
    const Problem *problem = evidence->ladder->problem;
    const Model *model = &problem->model;
    const Grade grade = criterion_grade(evidence, criterion);
    bool confined = grade == BAD && validity_T_min(problem) > 0;
    for (int c = 0; c < model->columns; c++)
        if (model->column[c].judgement.criterion == criterion &&
            column_grade(&model->column[c], evidence->validity->column[c].worst.value) == BAD)
            confined &= validity_share(evidence->validity, model, c, BAD) < SMALL_SHARE;
    count_against(findings, confined ? DOUBTFUL : grade, criterion->title,
                  validity_verdict(evidence, criterion));
    if (confined && findings->reasons)
        text_append(findings->reasons, ", in under %g%% of the %s", 100 * SMALL_SHARE,
                    model->variable[0].total);
}

static void count_convergence(Findings *findings, const Evidence *evidence, bool discontinuous) {
    const Validity *validity = evidence->validity;
    const double difference = validity->difference / validity->scale;
    if (!(difference > NEGLIGIBLE_ERROR))
        return;
    if (validity->order <= 0)
        count_against(findings, difference > DOUBTFUL_ERROR ? BAD : DOUBTFUL, "convergence",
                      "none");
    else if (discontinuous ? validity->order < LEAST_ORDER_AT_JUMP
                           : validity_order_is_low(evidence))
        count_against(findings, DOUBTFUL, "convergence", "too slow");
    else if (validity_error(evidence) > DOUBTFUL_ERROR * validity->scale)
        count_against(findings, DOUBTFUL, "convergence", "the mean error is above 1%");
}

static void count_edges(Findings *findings, const Ladder *ladder) {
    static const char *const subjects[] = {"the outflow at the lower edge of x",
                                           "the outflow at the upper edge of x"};
    const Problem *problem = ladder->problem;
    for (int side = LOWER; side <= UPPER; side++) {
        const char *doubt = edge_doubt(&problem->model.space.spacetime,
                                       &problem->config.grid.axis[0], side, ladder_time(ladder));
        count_against(findings, doubt ? DOUBTFUL : GOOD, subjects[side], doubt);
    }
}

static void count_kinks(Findings *findings, const Evidence *evidence) {
    const Grid *grid = &evidence->ladder->problem->config.grid;
    for (int n = 0; n < 2 * grid->axes; n++) {
        const int d = n / 2, side = n % 2;
        if (!validity_blames_edge(evidence, d, side))
            continue;
        char *subject =
            string_format("the %s at the %s edge of %s",
                          grid->axis[d].boundary[side] == FIXED ? "fixed state" : "outflow",
                          side == LOWER ? "lower" : "upper", axis_name(&grid->axis[d]));
        char *finding = string_format("it had disturbed the flow by t = %s, so make it absorbing",
                                      shown('t', evidence->validity->kinks.since[d][side]).text);
        count_against(findings, DOUBTFUL, subject, finding);
        free(subject);
        free(finding);
    }
}

const char *validity_overall(const Evidence *evidence, Text *reasons) {
    const Ladder *ladder = evidence->ladder;
    const Model *model = &ladder->problem->model;
    const char *front = validity_front(evidence->validity).verdict;
    const bool discontinuous = strcmp(front, "discontinuous") == 0;
    bool needs_smoothness = false, lost_level = false;
    Findings findings = {GOOD, reasons};
    count_against(&findings, evidence->failed ? BAD : GOOD, "the run", "failed");
    if (isnan(evidence->validity->judged.since))
        count_against(&findings, DOUBTFUL, "nothing was judged", "see validity.from and T_min");
    for (int c = 0; c < model->columns; c++) {
        const Criterion *criterion = validity_new_criterion(model, c);
        if (!criterion)
            continue;
        count_criterion(&findings, evidence, criterion);
        needs_smoothness |= criterion->needs_smoothness;
    }
    count_convergence(&findings, evidence, discontinuous);
    if (needs_smoothness && (discontinuous || strcmp(front, "undecided") == 0))
        count_against(&findings, DOUBTFUL, "front", front);
    for (int depth = ladder->count - 2; depth >= 0 && depth >= ladder->count - 3; depth--)
        lost_level |= !level_lives(&ladder->level[depth]);
    count_against(&findings, lost_level ? DOUBTFUL : GOOD, "a coarser level", "failed");
    count_edges(&findings, ladder);
    count_kinks(&findings, evidence);
    if (evidence->freezeout->level && !isnan(evidence->freezeout->edge_time))
        count_against(&findings, DOUBTFUL, "freeze-out", "hot fluid reached the edge of the grid");
    return (const char *[]){"good", "doubtful", "bad"}[findings.grade];
}
