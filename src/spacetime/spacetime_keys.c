/* The section [spacetime], and the choice of coordinates. */
#include "spacetime/spacetime.h"

static const char *metric_name(int n) {
    return metric_kind(n) ? metric_kind(n)->name : NULL;
}

static bool is_flrw(const Keys *keys) {
    return keys_is(keys, "spacetime.metric", metric_flrw.name);
}

static bool is_black_hole(const Keys *keys) {
    return keys_is(keys, "spacetime.metric", metric_schwarzschild.name);
}

static bool is_custom(const Keys *keys) {
    return keys_is(keys, "spacetime.metric", metric_custom.name);
}

static bool gravitates(const Keys *keys) {
    return keys_is(keys, "spacetime.metric", metric_star.name);
}

bool spacetime_keys_have_star(const Keys *keys) {
    return keys_apply(keys, "spacetime.metric") &&
           metric_kind(keys_index(keys, "spacetime.metric"))->is_star;
}

#define CUSTOM .variables = "tx", .applies = is_custom

/* clang-format off */
static const Option options[] = {
    {KEY("spacetime.metric", WORD, "minkowski", "the background"), .word = metric_name},
    {KEY("spacetime.scale_factor", FORMULA, NULL, "a(t) of flrw"),
     .variables = "t", .applies = is_flrw},
    {KEY("spacetime.mass", NUMBER, "1", "M of schwarzschild, as the length GM"),
     POSITIVE(0), .applies = is_black_hole},
    {KEY("spacetime.lapse", FORMULA, "1", "of a custom metric"), CUSTOM},
    {KEY("spacetime.shift", FORMULA, "0", "likewise, along x"), CUSTOM},
    {KEY("spacetime.hx", FORMULA, "1", "likewise: the length of a unit step in x"), CUSTOM},
    {KEY("spacetime.hy", FORMULA, "1", "likewise"), CUSTOM},
    {KEY("spacetime.hz", FORMULA, "1", "likewise"), CUSTOM},
    {KEY("spacetime.stop_lapse", NUMBER, "0.01", "the central lapse at which a collapse ends"),
     .low = 0, .high = 1, .flags = ABOVE_LOW | RESUMABLE, .applies = gravitates},
    {KEY("grid.coordinates", WORD, "cartesian", "in the other two, x is the radius"),
     ONE_OF("cartesian", "cylindrical", "spherical")},
    {0}};
/* clang-format on */

static bool complete(Keys *keys, const Grid *grid, Error *error) {
    (void)grid;
    return keys_require(keys, "spacetime.scale_factor", "spacetime.metric", error);
}

const KeySet spacetime_keys = {options, complete};

Spacetime spacetime_from_keys(const Keys *keys, const Grid *grid) {
    static const char *const functions[CUSTOM_FUNCTIONS] = {
        "spacetime.lapse", "spacetime.shift", "spacetime.hx", "spacetime.hy", "spacetime.hz"};
    if (!keys_apply(keys, "spacetime.metric"))
        return (Spacetime){.kind = metric_kind(0)};
    Spacetime spacetime = {.kind = metric_kind(keys_index(keys, "spacetime.metric")),
                           .mass = keys_number(keys, "spacetime.mass"),
                           .scale_factor = keys_formula(keys, "spacetime.scale_factor"),
                           .axis = grid->axis[0],
                           .angles = grid->angles,
                           .has_own_poles = grid->angles > keys_index(keys, "grid.coordinates"),
                           .start = keys_number(keys, "time.start"),
                           .stop_lapse = keys_number(keys, "spacetime.stop_lapse")};
    for (int k = 0; k < CUSTOM_FUNCTIONS; k++)
        spacetime.custom[k] = keys_formula(keys, functions[k]);
    if (is_custom(keys))
        spacetime.kind = metric_custom_for(&spacetime);
    return spacetime;
}
