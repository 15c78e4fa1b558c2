/* ds^2 = -lapse^2 dt^2 + X^2 dr^2 + r^2 dOmega^2, from a star's own gravity: see gravity.h. */
#include "spacetime/spacetime.h"

const MetricKind metric_star = {
    .name = "star", .depends_on_x = true, .is_star = true, .gravitates = true};

const MetricKind metric_fixed_star = {.name = "fixed_star", .depends_on_x = true, .is_star = true};
