#include "models/fluid/regulator.h"

#include <math.h>

#include "eos/eos_keys.h"

static bool is_enabled(const Keys *keys) {
    return keys_is(keys, "regulator.enabled", "on");
}

static bool cuts_viscosity(const Keys *keys) {
    return is_enabled(keys) && keys_apply(keys, "model.eta");
}

/* A star has a vacuum of its own. */
static bool has_floors(const Keys *keys) {
    return is_enabled(keys) && !eos_keys_are_cold(keys);
}

static bool has_dilute_gas(const Keys *keys) {
    return is_enabled(keys) && eos_keys_have_gas(keys);
}

/* clang-format off */
static const Option options[] = {
    {KEY("regulator.enabled", WORD, "off", "admits vacuum and dilute edges, and repairs bad points"),
     ONE_OF("off", "on")},
    {KEY("regulator.knudsen", NUMBER, "(0.25; 0.1 for a gas)", "Kn0: the viscosity is cut to keep Kn below it"),
     POSITIVE(OR_NONE), .applies = cuts_viscosity},
    {KEY("regulator.T", NUMBER, "(0.1; 0 for a gas or a star)", "T0: the viscosity is cut below this temperature"),
     NOT_NEGATIVE, .applies = cuts_viscosity},
    {KEY("regulator.bulk", NUMBER, "0.8", "the viscosity is cut to keep |Pi| / P below it"),
     POSITIVE(OR_NONE), .applies = cuts_viscosity},
    {KEY("regulator.excess", NUMBER, "1", "likewise for the viscous share of Ttt, Ttx, ..."),
     POSITIVE(OR_NONE), .applies = cuts_viscosity},
    {KEY("regulator.T_floor", NUMBER, "(0.002; for a gas, 1e-8 of eos.mass)",
         "the temperature of the vacuum"),
     POSITIVE(0), .applies = has_floors},
    {KEY("regulator.n_floor", NUMBER, "1e-10", "its density, in a gas"),
     POSITIVE(0), .applies = has_dilute_gas},
    {KEY("regulator.max_u", NUMBER, "30", "the largest four-velocity that a repair leaves"),
     POSITIVE(0), .applies = has_floors},
    {0}};
/* clang-format on */

/* A shock into a cold gas outruns every signal ahead of it, so its front needs a deeper cut. */
static bool complete(Keys *keys, const Grid *grid, Error *error) {
    (void)grid;
    const bool gas = eos_keys_have_gas(keys);
    const Decimal coldest = decimal(1e-8 * keys_number(keys, "eos.mass"));
    return keys_default(keys, "regulator.knudsen", gas ? "0.1" : "0.25", error) &&
           keys_default(keys, "regulator.T", gas || eos_keys_are_cold(keys) ? "0" : "0.1", error) &&
           keys_default(keys, "regulator.T_floor", gas ? coldest.text : "0.002", error);
}

const KeySet regulator_keys = {options, complete};

Regulator regulator_from_keys(const Keys *keys) {
    Regulator r = {.enabled = is_enabled(keys),
                   .knudsen = keys_number(keys, "regulator.knudsen"),
                   .temperature = keys_number(keys, "regulator.T"),
                   .bulk = keys_number(keys, "regulator.bulk"),
                   .excess = keys_number(keys, "regulator.excess"),
                   .floor = keys_number(keys, "regulator.T_floor"),
                   .least_density = keys_number(keys, "regulator.n_floor"),
                   .fastest = keys_number(keys, "regulator.max_u")};
    r.cuts_gradients = cuts_viscosity(keys) && isfinite(fmin(r.knudsen, fmin(r.bulk, r.excess)));
    return r;
}
