#include "analysis/validity.h"

#include <math.h>

/* First-order hydrodynamics needs the Knudsen numbers and viscous ratios far below 1. */
static const double VALID_BELOW = 0.1, OUTSIDE_ABOVE = 0.5;

/* When the spacing halves, a resolved gradient stays as it is, and that of a jump doubles. */
static const double SMOOTH_BELOW = 1.15, DISCONTINUOUS_ABOVE = 1.4;
enum { LASTING_ROWS = 3 };

Validity validity_create(void) {
    Validity validity = {.order = NAN,
                         .difference = NAN,
                         .growth = NAN,
                         .largest_growth = NAN,
                         .growing_since = NAN,
                         .discontinuous_since = NAN};
    for (int i = 0; i < MAX_COLUMNS_OF_MODEL; i++)
        validity.peak[i].value = NAN;
    return validity;
}

void validity_keep(Validity *validity, const Model *model, Ledger *ledger) {
    for (int c = 0; c < model->columns; c++) {
        const char *name = model->observable[model->column[c].field].name;
        Peak *peak = &validity->peak[c];
        if (!model->column[c].judged)
            continue;
        ledger_keep(ledger, &peak->value, "peak/%s/value", name);
        ledger_keep(ledger, &peak->time, "peak/%s/time", name);
        for (int d = 0; d < 3; d++)
            ledger_keep(ledger, &peak->position[d], "peak/%s/position_%d", name, d);
    }
    ledger_keep(ledger, &validity->order, "convergence/order");
    ledger_keep(ledger, &validity->difference, "convergence/difference");
    ledger_keep(ledger, &validity->growth, "front/growth");
    ledger_keep(ledger, &validity->largest_growth, "front/largest_growth");
    ledger_keep(ledger, &validity->growing_rows, "front/growing_rows");
    ledger_keep(ledger, &validity->growing_since, "front/growing_since");
    ledger_keep(ledger, &validity->discontinuous_since, "front/discontinuous_since");
}

void validity_note_peaks(Validity *validity, const Model *model, const Peak *columns) {
    for (int c = 0; c < model->columns; c++)
        if (model->column[c].judged && !(columns[c].value <= validity->peak[c].value))
            validity->peak[c] = columns[c];
}

void validity_note_front(Validity *validity, double t, double coarse, double fine, double length) {
    bool flat = fine * length < 1e-8 || coarse == 0;
    validity->growth = flat ? 1 : fine / coarse;
    validity->largest_growth = fmax(validity->largest_growth, validity->growth);
    if (validity->growth <= DISCONTINUOUS_ABOVE) {
        validity->growing_rows = 0;
        validity->growing_since = NAN;
        return;
    }
    if (validity->growing_rows++ == 0)
        validity->growing_since = t;
    if (validity->growing_rows >= LASTING_ROWS && isnan(validity->discontinuous_since))
        validity->discontinuous_since = validity->growing_since;
}

const char *validity_first_order(const Validity *validity) {
    double largest = NAN;
    for (int i = 0; i < MAX_COLUMNS_OF_MODEL; i++)
        largest = fmax(largest, validity->peak[i].value);
    if (isnan(largest))
        return NULL;
    return largest < VALID_BELOW ? "valid" : largest <= OUTSIDE_ABOVE ? "marginal" : "outside";
}

double validity_front_since(const Validity *validity) {
    return isnan(validity->discontinuous_since) ? validity->growing_since
                                                : validity->discontinuous_since;
}

const char *validity_front(const Validity *validity) {
    if (isnan(validity->growth))
        return "unknown";
    if (!isnan(validity_front_since(validity)))
        return "discontinuous";
    return validity->largest_growth < SMOOTH_BELOW ? "smooth" : "undecided";
}

/* The errors of successive levels form a geometric series. An order above the scheme's is luck. */
double validity_error(const Validity *validity, int expected_order) {
    double order = isnan(validity->order) ? expected_order : fmin(validity->order, expected_order);
    return order > 0 ? validity->difference / (exp2(order) - 1) : NAN;
}

static void report_peaks(const Validity *validity, const Problem *problem, Text *text) {
    const Model *model = &problem->model;
    const Grid *grid = &problem->config.grid;
    const char *verdict = validity_first_order(validity);
    if (!verdict)
        return;
    text_append(text, "  first-order hydrodynamics: %s (valid below %g, outside above %g)\n",
                verdict, VALID_BELOW, OUTSIDE_ABOVE);
    for (int i = 0; i < model->columns; i++) {
        const Peak *peak = &validity->peak[i];
        if (!model->column[i].judged)
            continue;
        text_append(text, "    largest %-7s = %-9.3g at t = %.6g",
                    model->observable[model->column[i].field].name, peak->value, peak->time);
        for (int d = 0; d < grid->axes; d++)
            text_append(text, ", %s = %.6g", axis_name(&grid->axis[d]), peak->position[d]);
        text_append(text, "\n");
    }
}

static void report_order(const Validity *validity, const Problem *problem, Text *text) {
    const char *field = problem->model.observable[0].name;
    int expected = scheme_order(&problem->scheme);
    double error = validity_error(validity, expected);
    if (isnan(validity->difference))
        text_append(text, "  convergence: unknown; it takes ladder.levels = 3\n");
    else if (isnan(validity->order))
        text_append(text, "  convergence: the levels agree in %s to round-off\n", field);
    else if (isnan(error))
        text_append(text, "  convergence: none; Q of %s is %.2f, expected %d\n", field,
                    validity->order, expected);
    else
        text_append(text, "  convergence: Q of %s is %.2f, expected %d%s; mean error about %.2g\n",
                    field, validity->order, expected,
                    validity->order < 0.75 * expected ? " (too low)" : "", error);
}

static void report_front(const Validity *validity, Text *text) {
    text_append(text, "  steepest front: %s", validity_front(validity));
    if (isnan(validity->growth)) {
        text_append(text, "; it takes ladder.levels = 2\n");
        return;
    }
    if (!isnan(validity_front_since(validity)))
        text_append(text, " from t = %.6g", validity_front_since(validity));
    text_append(text, "; its gradient grows up to %.2f times when the spacing halves\n",
                validity->largest_growth);
}

void validity_report(const Validity *validity, const Problem *problem, Text *text) {
    text_append(text, "validity:\n");
    report_peaks(validity, problem, text);
    report_order(validity, problem, text);
    report_front(validity, text);
}
