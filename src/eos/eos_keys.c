#include "eos/eos_keys.h"

static bool has_linear_eos(const Keys *keys) {
    return keys_is(keys, "eos.type", "linear");
}

static bool has_power_law(const Keys *keys) {
    return keys_is(keys, "eos.type", "conformal") || has_linear_eos(keys);
}

static bool has_eos_table(const Keys *keys) {
    return keys_is(keys, "eos.type", "table");
}

/* clang-format off */
static const Option options[] = {
    {KEY("eos.type", WORD, "conformal", "the equation of state; linear is P = cs2 eps"),
     ONE_OF("conformal", "linear", "hotqcd", "table")},
    {KEY("eos.alpha", NUMBER, "10", "eps = alpha T^(1 + 1/cs2), if conformal or linear"),
     POSITIVE(0), .applies = has_power_law},
    {KEY("eos.cs2", NUMBER, "1/3", "the squared speed of sound, if linear"),
     .low = 0, .high = 1, .flags = ABOVE_LOW, .applies = has_linear_eos},
    {KEY("eos.file", PATH, NULL, "the table, if the type is table"),
     .applies = has_eos_table},
    {KEY("eos.columns", STRING, "(from the table)",
         "its columns in order, with - for one to skip, as in: eps, P, -, T"),
     .applies = has_eos_table},
    {KEY("eos.temperature_unit", STRING, "(from the table)", "MeV or GeV"),
     .applies = has_eos_table},
    {KEY("eos.density_unit", STRING, "(from the table)",
         "of eps and P: GeV/fm^3, MeV/fm^3 or GeV^4"),
     .applies = has_eos_table},
    {KEY("eos.extrapolate", WORD, "on",
         "whether the fluid may get beyond the table's rows; if off, the run then fails"),
     ONE_OF("off", "on"), .applies = has_eos_table},
    {0}};
/* clang-format on */

static bool complete(Keys *keys, const Grid *grid, Error *error) {
    (void)grid;
    return keys_require(keys, "eos.file", "eos.type", error);
}

const KeySet eos_keys = {options, complete};

double eos_keys_linear(const Keys *keys) {
    if (!has_power_law(keys))
        return NAN;
    return has_linear_eos(keys) ? keys_number(keys, "eos.cs2") : 1.0 / 3;
}
