/* A black hole in ingoing Kerr-Schild coordinates, which cross the horizon. With H = 2M/r,
 *     ds^2 = -(1 - H) dt^2 + 2 H dt dr + (1 + H) dr^2 + r^2 dOmega^2.
 * x is r; y and z are the angles, taken on the equator. */
#include "spacetime/spacetime.h"

#include <math.h>

static Metric at(const Spacetime *spacetime, double t, double r) {
    (void)t;
    double H = 2 * spacetime->mass / r, dH = -H / r;
    double h = sqrt(1 + H), lapse = 1 / h, lapse2 = lapse * lapse;
    return (Metric){.value = {.lapse = lapse, .shift = H * lapse2, .h = {h, r, r}},
                    .d_x = {.lapse = -0.5 * dH * lapse * lapse2,
                            .shift = dH * lapse2 * lapse2,
                            .h = {0.5 * dH * lapse, 1, 1}}};
}

const MetricKind metric_schwarzschild = {.name = "schwarzschild",
                                         .at = at,
                                         .depends_on_x = true,
                                         .radial = true,
                                         .domain = "x > 0",
                                         .unitless = "yz"};
