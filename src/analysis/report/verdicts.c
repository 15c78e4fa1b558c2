#include "analysis/report/verdicts.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/units.h"
#include "spacetime/edges.h"

/* Of the entropy produced: the grid's share from which the viscosity is not resolved. */
static const double UNRESOLVED_ABOVE = 0.25;

/* What is bad in less than this share of a fireball leaves the whole of it only doubtful. */
static const double SMALL_SHARE = 0.01;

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
    return criterion && criterion->key ? criterion : NULL;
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

static bool is_discontinuous(const Evidence *evidence) {
    return strcmp(validity_front(evidence->validity).verdict, "discontinuous") == 0;
}

bool validity_depends_on_scheme(const Evidence *evidence) {
    return model_needs_smoothness(&evidence->ladder->problem->model) && is_discontinuous(evidence);
}

static FieldVerdict promising_nothing(const Evidence *evidence, FieldVerdict verdict) {
    if (validity_depends_on_scheme(evidence))
        verdict.error = verdict.share = NAN;
    return verdict;
}

FieldVerdict validity_order(const Evidence *evidence) {
    return promising_nothing(evidence, accuracy_of(&evidence->validity->accuracy, evidence->ladder,
                                                   0, is_discontinuous(evidence)));
}

FieldVerdict validity_worst_order(const Evidence *evidence) {
    return promising_nothing(evidence,
                             accuracy_of_worst(&evidence->validity->accuracy, evidence->ladder,
                                               is_discontinuous(evidence)));
}

bool validity_is_unresolved(const Evidence *evidence) {
    return dissipation_share(&evidence->validity->dissipation) > UNRESOLVED_ABOVE;
}

/* A jump elsewhere is cause enough for first order. */
bool validity_blames_edge(const Evidence *evidence, int d, int side) {
    const Validity *validity = evidence->validity;
    const Model *model = &evidence->ladder->problem->model;
    const Grid *grid = &ladder_finest(evidence->ladder)->stepper.block.grid;
    const FrontVerdict front = validity_front(validity);
    const FieldVerdict order = validity_order(evidence);
    bool spoilt = order.slow && (!is_discontinuous(evidence) || order.order < LEAST_ORDER_AT_JUMP ||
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

static void count_resolution(Findings *findings, const Evidence *evidence) {
    const FieldVerdict worst = validity_worst_order(evidence);
    char *subject = string_format("convergence of %s",
                                  evidence->ladder->problem->model.observable[worst.field].name);
    count_against(findings, worst.grade, subject, worst.fault);
    free(subject);
    count_against(findings, validity_is_unresolved(evidence) ? DOUBTFUL : GOOD, "the viscosity",
                  "not resolved");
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
    bool lost_level = false;
    Findings findings = {GOOD, reasons};
    count_against(&findings, evidence->failed ? BAD : GOOD, "the run", "failed");
    if (isnan(evidence->validity->judged.since))
        count_against(&findings, DOUBTFUL, "nothing was judged", "see validity.from and T_min");
    for (int c = 0; c < model->columns; c++) {
        const Criterion *criterion = validity_new_criterion(model, c);
        if (criterion)
            count_criterion(&findings, evidence, criterion);
    }
    count_resolution(&findings, evidence);
    if (model_needs_smoothness(model) &&
        (is_discontinuous(evidence) || strcmp(front, "undecided") == 0))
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
