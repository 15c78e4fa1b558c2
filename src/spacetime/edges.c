#include "spacetime/edges.h"

#include <math.h>

/* The velocity that gravity may give the edge; and the spreading in which a leak grows e-fold. */
static const double MOST_FALL = 0.01, MOST_SPREADING = 5;

/* The velocity that a fluid gains per unit of t if no pressure holds it up: from d_x g_tt, with
 * g_tt = (hx shift)^2 - lapse^2. */
static double gravity(const Metric *m) {
    const MetricFunctions f = m->value, d = m->d_x;
    const double flow = f.h[0] * f.shift, d_flow = d.h[0] * f.shift + f.h[0] * d.shift;
    return fabs(flow * d_flow - f.lapse * d.lapse) / (f.lapse * f.h[0]);
}

/* How fast the logarithm of the area grows, for light that moves towards larger x. */
static double spreading(const Metric *m, int angles, Radius r) {
    const MetricFunctions f = m->value, d = m->d_x;
    return (d.h[1] / f.h[1] + d.h[2] / f.h[2] + (angles ? angles * r.slope / r.value : 0)) *
           f.lapse / f.h[0];
}

const char *edge_doubt(const Spacetime *spacetime, const Axis *axis, int side, double until) {
    enum { SAMPLES = 100 };
    if (!spacetime_varies_in_x(spacetime) || spacetime->kind->is_star ||
        axis->boundary[side] != OUTFLOW)
        return NULL;
    const double x = side == LOWER ? axis->from : axis->to;
    const double dt = (until - spacetime->start) / SAMPLES;
    double fall = 0, spread = 0;
    for (int n = 0; n < SAMPLES; n++) {
        const double t = spacetime->start + (n + 0.5) * dt;
        const Metric metric = spacetime_metric(spacetime, t, x);
        if (edge_is_trapped(side, metric.value.lapse, metric.value.shift, metric.value.h[0]))
            continue;
        fall += dt * gravity(&metric);
        spread += dt * (side == LOWER ? -1 : 1) *
                  spreading(&metric, spacetime->angles, axis_radius(axis, x));
    }
    if (fall > MOST_FALL)
        return "it does not hold the fluid up against gravity; make it absorbing or fixed";
    if (spread > MOST_SPREADING &&
        (axis->boundary[!side] == FIXED || axis->boundary[!side] == ABSORBING))
        return "it can draw a wind from the other edge; make it absorbing or fixed too";
    return NULL;
}
