/* ds^2 = -x^2 dt^2 + dx^2 + dy^2 + dz^2: observers at rest have the acceleration 1/x. */
#include "spacetime/spacetime.h"

static Metric at(const Spacetime *spacetime, double t, double x) {
    (void)spacetime, (void)t;
    return (Metric){.value = {.lapse = x, .h = {1, 1, 1}}, .d_x = {.lapse = 1}};
}

const MetricKind metric_rindler = {
    .name = "rindler", .at = at, .depends_on_x = true, .domain = "x > 0", .unitless = "t"};
