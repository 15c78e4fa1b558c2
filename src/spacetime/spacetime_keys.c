/* The section [spacetime]. */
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

/* clang-format off */
static const Option options[] = {
    {KEY("spacetime.metric", WORD, "minkowski", "the background"), .word = metric_name},
    {KEY("spacetime.scale_factor", FORMULA, NULL, "a(t) of flrw"),
     .variables = "t", .applies = is_flrw},
    {KEY("spacetime.mass", NUMBER, "1", "M of schwarzschild, as the length GM"),
     POSITIVE(0), .applies = is_black_hole},
    {0}};
/* clang-format on */

static bool complete(Keys *keys, const Grid *grid, Error *error) {
    (void)grid;
    return keys_require(keys, "spacetime.scale_factor", "spacetime.metric", error);
}

const KeySet spacetime_keys = {options, complete};

Spacetime spacetime_from_keys(const Keys *keys) {
    bool chosen = keys_apply(keys, "spacetime.metric");
    return (Spacetime){.kind = metric_kind(chosen ? keys_index(keys, "spacetime.metric") : 0),
                       .mass = keys_number(keys, "spacetime.mass"),
                       .scale_factor = keys_formula(keys, "spacetime.scale_factor"),
                       .start = keys_number(keys, "time.start")};
}
