#include "models/fluid/regulator.h"

#include <math.h>

static bool is_enabled(const Keys *keys) {
    return keys_is(keys, "regulator.enabled", "on");
}

static bool cuts_viscosity(const Keys *keys) {
    return is_enabled(keys) && keys_apply(keys, "model.eta_over_s");
}

/* clang-format off */
static const Option options[] = {
    {KEY("regulator.enabled", WORD, "off", "admits vacuum and dilute edges, and repairs bad points"),
     ONE_OF("off", "on")},
    {KEY("regulator.knudsen", NUMBER, "0.25", "Kn0: the viscosity is cut to keep Kn below it"),
     POSITIVE(OR_NONE), .applies = cuts_viscosity},
    {KEY("regulator.T", NUMBER, "0.1", "T0: the viscosity is cut below this temperature"),
     NOT_NEGATIVE, .applies = cuts_viscosity},
    {KEY("regulator.bulk", NUMBER, "0.8", "the viscosity is cut to keep |Pi| / P below it"),
     POSITIVE(OR_NONE), .applies = cuts_viscosity},
    {KEY("regulator.excess", NUMBER, "1", "likewise for the viscous share of Ttt, Ttx, ..."),
     POSITIVE(OR_NONE), .applies = cuts_viscosity},
    {KEY("regulator.T_floor", NUMBER, "0.002", "the temperature of the vacuum"),
     POSITIVE(0), .applies = is_enabled},
    {KEY("regulator.max_u", NUMBER, "30", "the largest four-velocity that a repair leaves"),
     POSITIVE(0), .applies = is_enabled},
    {0}};
/* clang-format on */

const KeySet regulator_keys = {.options = options};

Regulator regulator_from_keys(const Keys *keys) {
    Regulator r = {.enabled = is_enabled(keys),
                   .knudsen = keys_number(keys, "regulator.knudsen"),
                   .temperature = keys_number(keys, "regulator.T"),
                   .bulk = keys_number(keys, "regulator.bulk"),
                   .excess = keys_number(keys, "regulator.excess"),
                   .floor = keys_number(keys, "regulator.T_floor"),
                   .fastest = keys_number(keys, "regulator.max_u")};
    r.cuts_gradients = cuts_viscosity(keys) && isfinite(fmin(r.knudsen, fmin(r.bulk, r.excess)));
    return r;
}
