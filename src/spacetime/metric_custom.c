/* A metric whose five functions are the user's formulas in t and x. */
#include "spacetime/spacetime.h"

static MetricFunctions functions_of(const double f[CUSTOM_FUNCTIONS]) {
    return (MetricFunctions){f[0], f[1], {f[2], f[3], f[4]}};
}

static Metric at(const Spacetime *spacetime, double t, double x) {
    const double place[] = {t, x}, spans[] = {spacetime_time_span(spacetime, t), spacetime->length};
    double value[CUSTOM_FUNCTIONS], derivative[2][CUSTOM_FUNCTIONS] = {{0}};
    for (int k = 0; k < CUSTOM_FUNCTIONS; k++) {
        const Formula *formula = spacetime->custom[k];
        value[k] = formula_evaluate(formula, place);
        for (int m = 0; m < 2; m++)
            if (formula_uses(formula, "tx"[m]))
                derivative[m][k] = spacetime_derivative(formula, place, m, spans[m]);
    }
    return (Metric){functions_of(value), functions_of(derivative[0]), functions_of(derivative[1])};
}

#define CUSTOM(t, x)                                                                               \
    {                                                                                              \
        .name = "custom", .at = at, .depends_on_t = (t), .depends_on_x = (x),                      \
        .domain = "smooth functions, with a positive lapse, hx, hy and hz"                         \
    }

const MetricKind metric_custom = CUSTOM(false, false);

const MetricKind *metric_custom_for(const Spacetime *spacetime) {
    static const MetricKind kinds[2][2] = {{CUSTOM(false, false), CUSTOM(false, true)},
                                           {CUSTOM(true, false), CUSTOM(true, true)}};
    bool uses[2] = {false, false};
    for (int k = 0; k < CUSTOM_FUNCTIONS; k++)
        for (int m = 0; m < 2; m++)
            uses[m] |= formula_uses(spacetime->custom[k], "tx"[m]);
    return &kinds[uses[0]][uses[1]];
}
