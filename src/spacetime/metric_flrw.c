/* ds^2 = -dt^2 + a(t)^2 (dx^2 + dy^2 + dz^2), with the user's scale factor. */
#include "spacetime/spacetime.h"

static Metric at(const Spacetime *spacetime, double t, double x) {
    const double place[] = {t, x}, span = spacetime_time_span(spacetime, t);
    double a = formula_evaluate(spacetime->scale_factor, place);
    double a_dot = spacetime_derivative(spacetime->scale_factor, place, 0, span);
    return (Metric){.value = {.lapse = 1, .h = {a, a, a}}, .d_t = {.h = {a_dot, a_dot, a_dot}}};
}

const MetricKind metric_flrw = {
    .name = "flrw", .at = at, .depends_on_t = true, .domain = "a smooth, positive scale factor"};
