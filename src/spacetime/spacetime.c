#include "spacetime/spacetime.h"

#include <math.h>

#include "base/allocate.h"
#include "base/units.h"

const MetricKind *metric_kind(int index) {
    static const MetricKind minkowski = {.name = "minkowski"};
    static const MetricKind *const kinds[] = {&minkowski,   &metric_milne,         &metric_rindler,
                                              &metric_flrw, &metric_schwarzschild, &metric_custom,
                                              &metric_star, &metric_fixed_star};
    return index < COUNT_OF(kinds) ? kinds[index] : NULL;
}

/* In a mirror the shift is odd, and the other functions are even. */
Metric spacetime_metric(const Spacetime *spacetime, double t, double x) {
    if (!spacetime->kind->at)
        return (Metric){.value = {.lapse = 1, .h = {1, 1, 1}}};
    if (!spacetime->kind->depends_on_x)
        return spacetime->kind->at(spacetime, t, x);
    double sign;
    Metric m = spacetime->kind->at(spacetime, t, axis_fold(&spacetime->axis, x, &sign));
    m.value.shift *= sign;
    m.d_t.shift *= sign;
    m.d_x.lapse *= sign;
    for (int j = 0; j < 3; j++)
        m.d_x.h[j] *= sign;
    return m;
}

static bool is_regular(const Spacetime *spacetime, double t, double x) {
    const Metric m = spacetime_metric(spacetime, t, x);
    double sum = m.value.lapse + m.d_t.lapse + m.d_x.lapse + m.value.shift + m.d_t.shift;
    bool positive = m.value.lapse > 0;
    for (int d = 0; d < 3; d++) {
        positive &= m.value.h[d] > 0;
        sum += m.value.h[d] + m.d_t.h[d] + m.d_x.h[d];
    }
    return positive && isfinite(sum + m.d_x.shift);
}

/* A metric that varies along x is not periodic. */
static bool admit_axis(const MetricKind *kind, const Axis *axis, Error *error) {
    if (axis->coordinate != 0)
        return refuse(error, "the %s metric varies along x, so grid.x must be given", kind->name);
    return !axis_periodic(axis) ||
           refuse(error,
                  "the %s metric varies along x, so the boundaries of x must be absorbing, "
                  "outflow, fixed or reflecting",
                  kind->name);
}

/* On a pole the metric is taken a small step aside. */
static bool has_shift(const Spacetime *spacetime, double t, double x) {
    const Metric m = spacetime->kind->at(spacetime, t, x);
    return fabs(m.value.shift) >
           2e-6 * fabs(m.d_x.shift) * (spacetime->axis.to - spacetime->axis.from);
}

/* A mirror reverses the normal observer's velocity. With a shift that observer crosses the wall. */
static bool admit_wall(const Spacetime *spacetime, const Axis *axis, int side, double end,
                       Error *error) {
    enum { STEPS = 1000 };
    const bool walled = axis->boundary[side] == REFLECTING && axis->coordinate == 0;
    for (int n = 0; walled && spacetime->kind->at && n <= STEPS; n++) {
        const double t = spacetime->start + (end - spacetime->start) * n / STEPS;
        if (has_shift(spacetime, t, side == LOWER ? axis->from : axis->to))
            return refuse(error,
                          "spacetime.shift is not 0 at t = %s, so the metric is not its own mirror "
                          "image, and the boundaries of x cannot be reflecting",
                          shown('t', t).text);
    }
    return true;
}

/* The angles must be alike, and nothing may flow along them. */
static bool admit_centre(const Spacetime *spacetime, bool transverse_flow, Error *error) {
    const MetricKind *kind = spacetime->kind;
    const bool spherical = spacetime->angles == 2;
    if (kind->at && !spacetime->has_own_poles && kind != &metric_flrw &&
        (kind != &metric_milne || spherical))
        return refuse(error,
                      "%s coordinates take the metrics minkowski%s and flrw, but not %s; a custom "
                      "metric has its own centre, as in hy = x",
                      spherical ? "spherical" : "cylindrical", spherical ? "" : ", milne",
                      kind->name);
    return !transverse_flow ||
           refuse(error, "around a centre the fluid may move along the resolved axes only");
}

/* The grid with its ghosts is searched in as many steps of x, at as many times, as it depends on.
 */
static bool admit_domain(const Spacetime *spacetime, const Axis *axis, int halo, double end,
                         Error *error) {
    enum { STEPS = 1000, STEPS_IF_BOTH = 100 };
    const MetricKind *kind = spacetime->kind;
    const int steps = kind->depends_on_t && kind->depends_on_x ? STEPS_IF_BOTH : STEPS;
    for (int n = 0; n <= (kind->depends_on_t ? steps : 0); n++)
        for (int i = 0; i <= (kind->depends_on_x ? steps : 0); i++) {
            double t = spacetime->start + (end - spacetime->start) * n / steps;
            double x = axis_position(axis, -halo + (axis->cells - 1 + 2.0 * halo) * i / steps);
            if (is_regular(spacetime, t, x))
                continue;
            if (n == 0 && kind->depends_on_x)
                return refuse(error,
                              "the %s metric needs %s, but grid.x with its %d ghost points reaches "
                              "x = %s",
                              kind->name, kind->domain, halo, shown('x', x).text);
            return refuse(error,
                          "the %s metric needs %s, which fails at t = %s, between time.start and "
                          "time.end",
                          kind->name, kind->domain, shown('t', t).text);
        }
    return true;
}

bool spacetime_admit(const Spacetime *spacetime, const Grid *grid, int halo, double end,
                     bool transverse_flow, Error *error) {
    const MetricKind *kind = spacetime->kind;
    if (spacetime->angles > 0 && !admit_centre(spacetime, transverse_flow, error))
        return false;
    if (kind->depends_on_x && !admit_axis(kind, &grid->axis[0], error))
        return false;
    if (kind->radial && (grid->axes > 1 || transverse_flow))
        return refuse(error, "the %s metric is radial: it takes grid.x and initial.vx alone",
                      kind->name);
    return admit_domain(spacetime, &grid->axis[0], halo, end, error) &&
           admit_wall(spacetime, &grid->axis[0], LOWER, end, error) &&
           admit_wall(spacetime, &grid->axis[0], UPPER, end, error);
}
