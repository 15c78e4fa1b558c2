/* ds^2 = -dt^2 + a(t)^2 (dx^2 + dy^2 + dz^2), with the user's scale factor. */
#include "spacetime/spacetime.h"

#include <math.h>

static double scale_factor(const Spacetime *spacetime, double t) {
    return formula_evaluate(spacetime->scale_factor, &t);
}

/* da/dt to sixth order. The step is a thousandth of the time in which a changes appreciably, which
 * a first, crude difference gives: that suits powers and exponentials in any unit of time. */
static double growth(const Spacetime *spacetime, double t) {
    static const double weights[] = {45.0 / 60, -9.0 / 60, 1.0 / 60};
    double span = spacetime->start > 0 ? t : fmax(fabs(t), 1), probe = 1e-7 * span;
    double change = fabs(scale_factor(spacetime, t + probe) / scale_factor(spacetime, t) - 1);
    double step = 1e-3 * fmin(span, probe / change), sum = 0;
    for (int j = 1; j <= 3; j++)
        sum += weights[j - 1] *
               (scale_factor(spacetime, t + j * step) - scale_factor(spacetime, t - j * step));
    return sum / step;
}

static Metric at(const Spacetime *spacetime, double t, double x) {
    (void)x;
    double a = scale_factor(spacetime, t), a_dot = growth(spacetime, t);
    return (Metric){.value = {.lapse = 1, .h = {a, a, a}}, .d_t = {.h = {a_dot, a_dot, a_dot}}};
}

const MetricKind metric_flrw = {
    .name = "flrw", .at = at, .depends_on_t = true, .domain = "a smooth, positive scale factor"};
