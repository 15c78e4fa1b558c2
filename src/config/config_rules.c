#include "config/config_rules.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "config/options.h"
#include "models/model.h"
#include "scheme/scheme.h"

#define refuse_key(config, key, error, ...)                                                        \
    (error_set(error, STATUS_BAD_INPUT, __VA_ARGS__), config_blame(config, key, error))

static const char *const range_keys[] = {"grid.x", "grid.y", "grid.z"};
static const char *const boundary_keys[] = {"grid.boundary_x", "grid.boundary_y",
                                            "grid.boundary_z"};
static const char *const velocity_keys[] = {"initial.vx", "initial.vy", "initial.vz"};

static bool has(const Config *config, const char *key) {
    return settings_find(&config->settings, key) != NULL;
}

static bool missing(const Config *config, const char *what, Error *error) {
    return refuse(error, "%s: %s", config->settings.file, what);
}

static bool set_default(Config *config, const char *key, const char *value, Error *error) {
    if (has(config, key))
        return true;
    settings_default(&config->settings, key, value);
    return option_parse(option_find(key), value, config, error) ||
           locate(error, "the default %s = %s: ", key, value);
}

static bool exclude(const Config *config, const char *one, const char *other, Error *error) {
    return !(has(config, one) && has(config, other)) ||
           refuse_key(config, other, error, "%s is given too; keep only one of them", one);
}

static bool complete_boundaries(const Config *config, Axis *axis, Error *error) {
    bool own = config->axis_boundary[axis->coordinate].count > 0;
    const List *kinds = own ? &config->axis_boundary[axis->coordinate] : &config->boundary;
    const char *key = own ? boundary_keys[axis->coordinate] : "grid.boundary";
    if (!own && kinds->count > 1 && config->cells.count > 1)
        return refuse_key(config, key, error,
                          "with several axes, give one kind here, and others in grid.boundary_x, "
                          "grid.boundary_y or grid.boundary_z");
    axis->boundary[LOWER] = (Boundary)kinds->value[0];
    axis->boundary[UPPER] = (Boundary)kinds->value[kinds->count - 1];
    return (axis->boundary[LOWER] == PERIODIC) == (axis->boundary[UPPER] == PERIODIC) ||
           refuse_key(config, key, error, "an axis is periodic on both sides or on neither");
}

static bool complete_axis(const Config *config, double cells, Axis *axis, Error *error) {
    enum { FEWEST_CELLS = 4, MOST_CELLS = 1 << 30 };
    const List *range = &config->range[axis->coordinate];
    const char *key = range_keys[axis->coordinate];
    if (range->count != 2 || !(range->value[0] < range->value[1]))
        return refuse_key(
            config, key, error,
            "expected two numbers, from, to, in rising order and with decimal points");
    if (cells != round(cells) || cells < FEWEST_CELLS)
        return refuse_key(config, "grid.cells", error, "expected whole numbers of at least %d",
                          FEWEST_CELLS);
    double finest = ldexp(cells, (int)config->levels - 1);
    if (finest > MOST_CELLS)
        return refuse_key(
            config, "grid.cells", error,
            "with ladder.levels = %g the finest level would have %.3g cells along one "
            "axis; the limit is %d",
            config->levels, finest, MOST_CELLS);
    axis->cells = (int)cells;
    axis->from = range->value[0];
    axis->to = range->value[1];
    double spacing = (axis->to - axis->from) / finest;
    if (!isnormal(spacing * spacing) || spacing < 1e-13 * fmax(fabs(axis->from), fabs(axis->to)))
        return refuse_key(config, key, error, "the spacing %g is beyond double precision", spacing);
    return complete_boundaries(config, axis, error);
}

static bool complete_grid(Config *config, Error *error) {
    Grid *grid = &config->grid;
    int d = 0;
    for (int resolved = 1; resolved >= 0; resolved--)
        for (int coordinate = 0; coordinate < 3; coordinate++)
            if ((config->range[coordinate].count > 0) == resolved) {
                grid->axis[d++] = (Axis){.coordinate = coordinate, .cells = 1};
                grid->axes += resolved;
            }
    if (grid->axes == 0)
        return missing(config, "grid.x, grid.y or grid.z is required, as in: x = -75, 75", error);
    if (!has(config, "grid.cells"))
        return missing(config, "grid.cells is required", error);
    if (config->cells.count != grid->axes)
        return refuse_key(
            config, "grid.cells", error,
            "expected one count per resolved axis, here %d, with no comma in a number", grid->axes);
    if (config->equations == BURGERS && grid->axes > 1)
        return refuse_key(config, "model.equations", error, "it takes one axis, not %d",
                          grid->axes);
    for (d = 0; d < grid->axes; d++)
        if (!complete_axis(config, config->cells.value[d], &grid->axis[d], error))
            return false;
    return grid_cells(grid) <= INT_MAX ||
           refuse_key(config, "grid.cells", error, "the limit is %d cells on the coarsest level",
                      INT_MAX);
}

static bool complete_frame(Config *config, Error *error) {
    if (config->equations != BDNK)
        return true;
    if (!exclude(config, "model.frame", "model.a1", error) ||
        !exclude(config, "model.frame", "model.a2", error) ||
        !exclude(config, "model.frame", "model.c_plus", error) ||
        !exclude(config, "model.a2", "model.c_plus", error))
        return false;
    const char *second = has(config, "model.a2") ? "model.a2" : "model.c_plus";
    if (has(config, "model.a1") != has(config, second))
        return refuse_key(config, has(config, second) ? second : "model.a1", error,
                          "a frame of your own needs model.a1, with model.a2 or model.c_plus");
    return has(config, "model.a1") || set_default(config, "model.frame", "F2", error);
}

static bool check_coordinates(const Config *config, const char *key, const Formula *formula,
                              Error *error) {
    for (int coordinate = 0; formula && coordinate < 3; coordinate++)
        if (formula_uses(formula, "xyz"[coordinate]) && config->range[coordinate].count == 0)
            return refuse_key(config, key, error, "it depends on %c, but %s is not given",
                              "xyz"[coordinate], range_keys[coordinate]);
    return !formula || exclude(config, "initial.file", key, error);
}

static bool check_initial(const Config *config, Error *error) {
    if (config->equations == BURGERS)
        return config->u || config->initial_file
                   ? check_coordinates(config, "initial.u", config->u, error)
                   : missing(config, "initial.u or initial.file is required", error);
    if (!config->eps && !config->T && !config->initial_file)
        return missing(config, "initial.eps, initial.T or initial.file is required", error);
    for (int coordinate = 0; coordinate < 3; coordinate++)
        if (!check_coordinates(config, velocity_keys[coordinate], config->v[coordinate], error))
            return false;
    return exclude(config, "initial.eps", "initial.T", error) &&
           check_coordinates(config, "initial.eps", config->eps, error) &&
           check_coordinates(config, "initial.T", config->T, error);
}

static bool require_if_used(const Config *config, const char *key, const char *by, Error *error) {
    return has(config, key) || !option_find(key)->applies(config) ||
           refuse_key(config, by, error, "it needs %s", key);
}

static bool check_cadence(const Config *config, const char *key, double every, int limit,
                          Error *error) {
    double count = (config->end - config->start) / every;
    if (count >= limit)
        return refuse_key(config, key, error, "that is %.3g outputs; the limit is %d", count + 1,
                          limit);
    return every > 1e-10 * fmax(fabs(config->start), fabs(config->end)) ||
           refuse_key(config, key, error, "that is too short to tell the times apart");
}

static bool complete_times(Config *config, Error *error) {
    if (!has(config, "time.end"))
        return missing(config, "time.end is required", error);
    double span = config->end - config->start;
    if (!(span > 0 && isfinite(span)))
        return refuse_key(config, "time.end", error, "it must be later than time.start = %g",
                          config->start);
    if (!set_default(config, "output.every", decimal(span / 10).text, error))
        return false;
    double rows = (isfinite(config->every) ? config->every : span / 10) / 10;
    return set_default(config, "output.series_every", decimal(rows).text, error) &&
           check_cadence(config, "output.every", config->every, MAX_SNAPSHOTS, error) &&
           check_cadence(config, "output.series_every", config->series_every, MAX_SERIES_ROWS,
                         error);
}

static bool complete_scheme(Config *config, Error *error) {
    double longest = 0;
    for (int d = 0; d < config->grid.axes; d++)
        longest = fmax(longest, config->grid.axis[d].to - config->grid.axis[d].from);
    return set_default(config, "scheme.integrator", config->reconstruction == WENO5 ? "rk4" : "rk2",
                       error) &&
           set_default(config, "cleaning.curl_time", decimal(longest / 50).text, error) &&
           set_default(config, "cleaning.divergence_time", decimal(longest / 50).text, error);
}

bool config_complete(Config *config, Error *error) {
    return complete_grid(config, error) && complete_frame(config, error) &&
           check_initial(config, error) && require_if_used(config, "eos.file", "eos.type", error) &&
           require_if_used(config, "spacetime.scale_factor", "spacetime.metric", error) &&
           complete_times(config, error) && complete_scheme(config, error);
}
