/* ds^2 = -dt^2 + dx^2 + dy^2 + t^2 dz^2: t is proper time and z the spacetime rapidity. */
#include "spacetime/spacetime.h"

static Metric at(const Spacetime *spacetime, double t, double x) {
    (void)spacetime, (void)x;
    return (Metric){.value = {.lapse = 1, .h = {1, 1, t}}, .d_t = {.h = {0, 0, 1}}};
}

const MetricKind metric_milne = {
    .name = "milne", .at = at, .depends_on_t = true, .domain = "t > 0", .unitless = "z"};
