#include "analysis/report/accuracy.h"

/* Shares of a field's variation: below the first, the order of its error does not matter. */
static const double NEGLIGIBLE_ERROR = 1e-6, DOUBTFUL_ERROR = 0.01;

/* Differences below this share of a field's size may be round-off that has added up. */
static const double NOISE = 1e-10;

/* A field that should vanish varies by its own error alone. So each is taken to vary, for its size,
 * by at least this share of what the liveliest does. */
static const double LEAST_VARIATION = 0.1;

static bool is_judged(const Model *model, int f) {
    return model->observable[f].roles & COMPARED;
}

Accuracy accuracy_create(void) {
    Accuracy accuracy;
    for (int f = 0; f < MAX_SLOTS; f++)
        accuracy.field[f] = (FieldRecord){NAN, NAN, NAN, NAN, NAN, NAN};
    return accuracy;
}

/* The first field's numbers have no prefix, as in formats 1 and 2. */
void accuracy_keep(Accuracy *accuracy, const Model *model, Ledger *ledger) {
    for (int f = 0; f < model->observables; f++) {
        FieldRecord *record = &accuracy->field[f];
        const char *name = f > 0 ? model->observable[f].name : "", *slash = f > 0 ? "/" : "";
        if (!is_judged(model, f))
            continue;
        ledger_keep(ledger, &record->order, "convergence/%s%sorder", name, slash);
        ledger_keep(ledger, &record->difference, "convergence/%s%sdifference", name, slash);
        ledger_keep(ledger, &record->scale, "convergence/%s%sscale", name, slash);
        ledger_keep(ledger, &record->variation, "convergence/%s%svariation", name, slash);
        ledger_keep(ledger, &record->first_mean, "convergence/%s%sfirst_mean", name, slash);
        ledger_keep(ledger, &record->first_spread, "convergence/%s%sfirst_spread", name, slash);
    }
}

void accuracy_note(Accuracy *accuracy, const Model *model, const Convergence *triple) {
    if (!triple)
        *accuracy = accuracy_create();
    for (int f = 0; triple && f < model->observables; f++) {
        FieldRecord *record = &accuracy->field[f];
        const Norms *norms = &triple->norms[f];
        if (!is_judged(model, f))
            continue;
        if (isnan(record->first_mean)) {
            record->first_mean = norms->mean;
            record->first_spread = norms->spread;
        }
        record->order = norms->Q;
        record->difference = norms->L1_fine;
        record->scale = norms->scale;
        record->variation =
            fmax(record->first_spread, norms->spread) + fabs(norms->mean - record->first_mean);
    }
}

int expected_order(const Ladder *ladder) {
    int order = stepper_order(&ladder_finest(ladder)->stepper);
    for (int depth = ladder->count - 2; depth >= 0 && depth >= ladder->count - 3; depth--)
        order = fewer(order, stepper_order(&ladder->level[depth].stepper));
    return order;
}

static double variation_of(const Accuracy *accuracy, const FieldRecord *record) {
    double liveliest = 0;
    for (const FieldRecord *other = accuracy->field; other < accuracy->field + MAX_SLOTS; other++)
        liveliest = fmax(liveliest, other->variation / other->scale);
    if (isnan(record->variation)) /* a checkpoint before format 3 */
        return record->scale;
    return fmax(record->variation, LEAST_VARIATION * fmin(liveliest, 1) * record->scale);
}

static FieldVerdict graded(FieldVerdict verdict, Grade grade, const char *fault) {
    verdict.grade = grade;
    verdict.fault = fault;
    return verdict;
}

/* The errors of successive levels form a geometric series. An order above the scheme's is luck. */
FieldVerdict accuracy_of(const Accuracy *accuracy, const Ladder *ladder, int field,
                         bool discontinuous) {
    const FieldRecord *record = &accuracy->field[field];
    const double expected = expected_order(ladder), variation = variation_of(accuracy, record);
    const double order = record->order, difference = record->difference;
    const double error = order <= 0 ? NAN : difference / (exp2(fmin(order, expected)) - 1);
    FieldVerdict verdict = {field, order, error, error / variation, .grade = GOOD};
    if (!(difference > NEGLIGIBLE_ERROR * variation && difference > NOISE * record->scale))
        return verdict;
    verdict.slow = order < 0.75 * expected;
    if (order <= 0)
        return graded(verdict, difference > DOUBTFUL_ERROR * variation ? BAD : DOUBTFUL, "none");
    if (discontinuous ? order < LEAST_ORDER_AT_JUMP : verdict.slow)
        return graded(verdict, DOUBTFUL, "too slow");
    if (verdict.share > DOUBTFUL_ERROR)
        return graded(verdict, DOUBTFUL, "the mean error is above 1% of its variation");
    return verdict;
}

FieldVerdict accuracy_of_worst(const Accuracy *accuracy, const Ladder *ladder, bool discontinuous) {
    const Model *model = &ladder->problem->model;
    FieldVerdict worst = accuracy_of(accuracy, ladder, 0, discontinuous);
    for (int f = 1; f < model->observables; f++) {
        const FieldVerdict verdict = accuracy_of(accuracy, ladder, f, discontinuous);
        if (verdict.grade > worst.grade ||
            (verdict.grade == worst.grade && (verdict.share > worst.share || isnan(worst.order))))
            worst = verdict;
    }
    return worst;
}
