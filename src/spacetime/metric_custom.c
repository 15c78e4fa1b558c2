/* A metric whose five functions are the user's formulas in t and x. */
#include "spacetime/spacetime.h"

static MetricFunctions functions_of(const double f[CUSTOM_FUNCTIONS]) {
    return (MetricFunctions){f[0], f[1], {f[2], f[3], f[4]}};
}

/* Divides the lengths of the angles by the radius that the grid accounts for. */
static Metric without_radius(const Spacetime *spacetime, double x, Metric m) {
    const Radius r = axis_radius(&spacetime->axis, x);
    for (int j = 1; j <= spacetime->angles; j++) {
        m.value.h[j] /= r.value;
        m.d_t.h[j] /= r.value;
        m.d_x.h[j] = (m.d_x.h[j] - m.value.h[j] * r.slope) / r.value;
    }
    return m;
}

/* On a pole that quotient is a limit. It is even, so a step aside costs only its square. */
static double off_poles(const Axis *axis, double x) {
    const double step = 1e-6 * (axis->to - axis->from);
    return axis->pole[LOWER] && x == axis->from ? x + step
           : axis->pole[UPPER] && x == axis->to ? x - step
                                                : x;
}

static Metric at(const Spacetime *spacetime, double t, double x) {
    const Axis *axis = &spacetime->axis;
    const double place[] = {t, off_poles(axis, x)};
    const double spans[] = {spacetime_time_span(spacetime, t), axis->to - axis->from};
    double value[CUSTOM_FUNCTIONS], derivative[2][CUSTOM_FUNCTIONS] = {{0}};
    for (int k = 0; k < CUSTOM_FUNCTIONS; k++) {
        const Formula *formula = spacetime->custom[k];
        value[k] = formula_evaluate(formula, place);
        for (int m = 0; m < 2; m++)
            if (formula_uses(formula, "tx"[m]))
                derivative[m][k] = spacetime_derivative(formula, place, m, spans[m]);
    }
    return without_radius(
        spacetime, place[1],
        (Metric){functions_of(value), functions_of(derivative[0]), functions_of(derivative[1])});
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

/* How many cells beyond one end of x a length would vanish, by the line through its last cell. */
static double cells_to_zero(const Keys *keys, const char *key, const Axis *axis, int side) {
    const int end = side == LOWER ? 0 : axis->cells - 1;
    double place[] = {keys_number(keys, "time.start"), axis_position(axis, end)};
    const double on_edge = formula_evaluate(keys_formula(keys, key), place);
    place[1] = axis_position(axis, side == LOWER ? 1 : end - 1);
    return fabs(on_edge / (formula_evaluate(keys_formula(keys, key), place) - on_edge));
}

bool metric_custom_find_poles(const Keys *keys, Grid *grid, Error *error) {
    const double round_off = 1e-8;
    Axis *axis = &grid->axis[0];
    for (int side = LOWER; side <= UPPER && axis->coordinate == 0; side++) {
        const double y = cells_to_zero(keys, "spacetime.hy", axis, side);
        const double z = cells_to_zero(keys, "spacetime.hz", axis, side);
        const int angles = y > round_off ? 0 : z > round_off ? 1 : 2;
        if (axis->boundary[side] != REFLECTING || !(fmin(y, z) < 0.5))
            continue;
        if (fmin(y, z) > round_off)
            return refuse_key(keys, "grid.x", error,
                              "hy or hz almost vanishes at %s: for a pole give that end exactly, "
                              "as in: x = 0, pi",
                              edge_name(axis, side));
        if (angles == 0 || (grid->angles > 0 && angles != grid->angles))
            return refuse_key(keys, "spacetime.hz", error,
                              "at a pole hy must vanish, and hz either at every pole or at none");
        if (keys_has(keys, "grid.y") || (angles == 2 && grid->axes > 1))
            return refuse_key(keys, "spacetime.hy", error,
                              "it has a pole, around which the grid cannot resolve an angle");
        axis->pole[side] = true;
        grid->angles = angles;
    }
    return true;
}
