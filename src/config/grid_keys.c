/* The sections [grid] and [ladder]. */
#include "base/simd.h"
#include "config/subjects.h"
#include "spacetime/spacetime.h"

static const char *const range_keys[] = {"grid.x", "grid.y", "grid.z"};
static const char *const boundary_keys[] = {"grid.boundary_x", "grid.boundary_y",
                                            "grid.boundary_z"};

static bool has_x(const Keys *keys) {
    return keys_has(keys, "grid.x");
}

static bool has_y(const Keys *keys) {
    return keys_has(keys, "grid.y");
}

static bool has_z(const Keys *keys) {
    return keys_has(keys, "grid.z");
}

/* The key that gives the edges of x, y or z. */
static const char *boundary_key(const Keys *keys, int coordinate) {
    return keys_has(keys, boundary_keys[coordinate]) ? boundary_keys[coordinate] : "grid.boundary";
}

static bool has_layers(const Keys *keys) {
    bool found = false;
    for (int coordinate = 0; coordinate < 3; coordinate++) {
        const List *kinds = keys_list(keys, boundary_key(keys, coordinate));
        for (int side = 0; side < kinds->count && keys_has(keys, range_keys[coordinate]); side++)
            found |= (Boundary)kinds->value[side] == ABSORBING;
    }
    return found;
}

/* In the order of the enum Boundary. */
#define BOUNDARIES ONE_OF("outflow", "periodic", "reflecting", "fixed", "absorbing")

/* clang-format off */
static const Option options[] = {
    {KEY("grid.x", NUMBERS, NULL, "from, to; the axes given are the ones resolved")},
    {KEY("grid.y", NUMBERS, NULL, "from, to")},
    {KEY("grid.z", NUMBERS, NULL, "from, to")},
    {KEY("grid.cells", NUMBERS, "(required)", "one count per axis, on the coarsest level")},
    {KEY("grid.boundary", WORDS, "outflow", "on every side"), BOUNDARIES,
     .replaces = "grid.boundary_x grid.boundary_y grid.boundary_z"},
    {KEY("grid.boundary_x", WORDS, "(grid.boundary)",
         "one kind for both sides of x, or two: lower, upper"),
     BOUNDARIES, .applies = has_x},
    {KEY("grid.boundary_y", WORDS, "(grid.boundary)", "likewise"),
     BOUNDARIES, .applies = has_y},
    {KEY("grid.boundary_z", WORDS, "(grid.boundary)", "likewise"),
     BOUNDARIES, .applies = has_z},
    {KEY("grid.absorbing_width", NUMBERS, "(a tenth of the axis)",
         "of the layer inside an absorbing edge: one for all axes, or one per axis"),
     .applies = has_layers},
    {KEY("ladder.levels", INTEGER, "1",
         "each further level halves the spacing; three give Q(t)"),
     .low = 1, .high = MAX_LEVELS},
    {0}};
/* clang-format on */

const KeySet grid_keys = {.options = options};

static bool complete_boundaries(const Keys *keys, Axis *axis, Error *error) {
    bool own = keys_has(keys, boundary_keys[axis->coordinate]);
    const char *key = boundary_key(keys, axis->coordinate);
    const List *kinds = keys_list(keys, key);
    if (!own && kinds->count > 1 && keys_axes(keys) > 1)
        return refuse_key(keys, key, error,
                          "with several axes, give one kind here, and others in grid.boundary_x, "
                          "grid.boundary_y or grid.boundary_z");
    axis->boundary[LOWER] = (Boundary)kinds->value[0];
    axis->boundary[UPPER] = (Boundary)kinds->value[kinds->count - 1];
    return (axis->boundary[LOWER] == PERIODIC) == (axis->boundary[UPPER] == PERIODIC) ||
           refuse_key(keys, key, error, "an axis is periodic on both sides or on neither");
}

static bool complete_axis(const Keys *keys, double cells, Axis *axis, Error *error) {
    enum { FEWEST_CELLS = 4, MOST_CELLS = 1 << 30 };
    const char *key = range_keys[axis->coordinate];
    const List *range = keys_list(keys, key);
    const double levels = keys_number(keys, "ladder.levels");
    if (range->count != 2 || !(range->value[0] < range->value[1]))
        return refuse_key(
            keys, key, error,
            "expected two numbers, from, to, in rising order and with decimal points");
    if (cells != round(cells) || cells < FEWEST_CELLS)
        return refuse_key(keys, "grid.cells", error, "expected whole numbers of at least %d",
                          FEWEST_CELLS);
    double finest = ldexp(cells, (int)levels - 1);
    if (finest > MOST_CELLS)
        return refuse_key(
            keys, "grid.cells", error,
            "with ladder.levels = %g the finest level would have %.3g cells along one "
            "axis; the limit is %d",
            levels, finest, MOST_CELLS);
    axis->cells = (int)cells;
    axis->from = range->value[0];
    axis->to = range->value[1];
    double spacing = (axis->to - axis->from) / finest;
    if (!isnormal(spacing * spacing) || spacing < 1e-13 * fmax(fabs(axis->from), fabs(axis->to)))
        return refuse_key(keys, key, error, "the spacing %g is beyond double precision", spacing);
    return complete_boundaries(keys, axis, error);
}

/* Around a centre x is the radius, and the edge x = 0 is a mirror. */
static bool complete_radius(const Keys *keys, Grid *grid, Error *error) {
    enum { CLEARANCE = 4 }; /* in cells: the ghosts must keep off the centre */
    static const char key[] = "grid.coordinates";
    Axis *radius = &grid->axis[0];
    grid->angles = keys_apply(keys, key) ? keys_index(keys, key) : 0;
    if (grid->angles == 0)
        return !keys_apply(keys, "spacetime.hy") || metric_custom_find_poles(keys, grid, error);
    if (radius->coordinate != 0 || keys_has(keys, "grid.y") ||
        (grid->angles == 2 && grid->axes > 1))
        return refuse_key(keys, key, error, "it takes grid.x, the radius, and no angle: %s",
                          grid->angles == 2 ? "neither grid.y nor grid.z" : "no grid.y");
    if (radius->boundary[UPPER] == PERIODIC || radius->boundary[UPPER] == REFLECTING ||
        (radius->from != 0 && radius->boundary[LOWER] == REFLECTING))
        return refuse_key(
            keys, key, error,
            "away from the centre, the boundaries of x must be absorbing, outflow or fixed");
    radius->pole[LOWER] = radius->from == 0;
    if (radius->from == 0)
        radius->boundary[LOWER] = REFLECTING;
    return radius->from == 0 || radius->from >= CLEARANCE * axis_spacing(radius) ||
           refuse_key(keys, "grid.x", error,
                      "a radius starts at 0, or at least %d cells away from it", CLEARANCE);
}

static bool complete_layers(const Keys *keys, Grid *grid, Error *error) {
    static const char key[] = "grid.absorbing_width";
    const List *widths = keys_list(keys, key);
    if (grid_has_layers(grid) && widths->count > 1 && widths->count != grid->axes)
        return refuse_key(keys, key, error, "expected one width, or one per resolved axis, here %d",
                          grid->axes);
    for (int d = 0; d < grid->axes; d++) {
        Axis *axis = &grid->axis[d];
        const int layers =
            (axis->boundary[LOWER] == ABSORBING) + (axis->boundary[UPPER] == ABSORBING);
        const double length = axis->to - axis->from, spacing = axis_spacing(axis);
        if (layers == 0)
            continue;
        axis->layer_width =
            widths->count ? widths->value[fewer(d, widths->count - 1)] : length / 10;
        if (axis->layer_width < spacing || layers * axis->layer_width > length - spacing)
            return refuse_key(
                keys, key, error,
                "a layer of %g along %s must span a cell, and leave one: give %g to %g",
                axis->layer_width, axis_name(axis), spacing, (length - spacing) / layers);
    }
    return true;
}

bool grid_from_keys(const Keys *keys, Grid *grid, Error *error) {
    const List *cells = keys_list(keys, "grid.cells");
    *grid = (Grid){0};
    int d = 0;
    for (int resolved = 1; resolved >= 0; resolved--)
        for (int coordinate = 0; coordinate < 3; coordinate++)
            if (keys_has(keys, range_keys[coordinate]) == resolved) {
                grid->axis[d++] = (Axis){.coordinate = coordinate, .cells = 1};
                grid->axes += resolved;
            }
    if (grid->axes == 0)
        return refuse_missing(keys, error,
                              "grid.x, grid.y or grid.z is required, as in: x = -75, 75");
    if (!keys_has(keys, "grid.cells"))
        return refuse_missing(keys, error, "grid.cells is required");
    if (cells->count != grid->axes)
        return refuse_key(
            keys, "grid.cells", error,
            "expected one count per resolved axis, here %d, with no comma in a number", grid->axes);
    for (d = 0; d < grid->axes; d++)
        if (!complete_axis(keys, cells->value[d], &grid->axis[d], error))
            return false;
    return complete_radius(keys, grid, error) && complete_layers(keys, grid, error);
}
