#include "spacetime/spacetime.h"

#include <math.h>

#include "base/allocate.h"

const MetricKind *metric_kind(int index) {
    static const MetricKind minkowski = {.name = "minkowski"};
    static const MetricKind *const kinds[] = {&minkowski, &metric_milne, &metric_rindler,
                                              &metric_flrw, &metric_schwarzschild};
    return index < COUNT_OF(kinds) ? kinds[index] : NULL;
}

bool spacetime_traps(const Spacetime *spacetime, const Axis *axis, int side) {
    if (!spacetime->kind->depends_on_x)
        return false;
    double x = side == LOWER ? axis->from : axis->to;
    MetricFunctions f = spacetime->kind->at(spacetime, spacetime->start, x).value;
    return (side == LOWER ? f.shift : -f.shift) > f.lapse / f.h[0];
}

static bool is_regular(const Spacetime *spacetime, double t, double x) {
    Metric metric = spacetime->kind->at(spacetime, t, x);
    bool regular = metric.value.lapse > 0;
    for (int d = 0; d < 3; d++)
        regular &= metric.value.h[d] > 0 && isfinite(metric.value.h[d] + metric.d_t.h[d]);
    return regular;
}

/* A metric that varies along x is neither periodic nor its own mirror image. */
static bool admit_axis(const MetricKind *kind, const Axis *axis, Error *error) {
    if (axis->coordinate != 0)
        return refuse(error, "the %s metric varies along x, so grid.x must be given", kind->name);
    for (int side = LOWER; side <= UPPER; side++)
        if (axis->boundary[side] == PERIODIC || axis->boundary[side] == REFLECTING)
            return refuse(error,
                          "the %s metric varies along x, so the boundaries of x must be outflow "
                          "or fixed",
                          kind->name);
    return true;
}

bool spacetime_admit(const Spacetime *spacetime, const Grid *grid, int halo, double end,
                     bool transverse_flow, Error *error) {
    enum { TIMES_CHECKED = 1000 };
    const MetricKind *kind = spacetime->kind;
    const Axis *axis = &grid->axis[0];
    if (kind->depends_on_x && !admit_axis(kind, axis, error))
        return false;
    if (kind->radial && (grid->axes > 1 || transverse_flow))
        return refuse(error, "the %s metric is radial: it takes grid.x and initial.vx alone",
                      kind->name);
    double edges[] = {axis_position(axis, -halo), axis_position(axis, axis->cells - 1 + halo)};
    for (int side = LOWER; kind->depends_on_x && side <= UPPER; side++)
        if (!is_regular(spacetime, spacetime->start, edges[side]))
            return refuse(error,
                          "the %s metric needs %s, but grid.x with its %d ghost points reaches "
                          "x = %g",
                          kind->name, kind->domain, halo, edges[side]);
    for (int i = 0; kind->depends_on_t && i <= TIMES_CHECKED; i++) {
        double t = spacetime->start + (end - spacetime->start) * i / TIMES_CHECKED;
        if (!is_regular(spacetime, t, axis->from))
            return refuse(error,
                          "the %s metric needs %s, which fails at t = %g, between time.start and "
                          "time.end",
                          kind->name, kind->domain, t);
    }
    return true;
}
