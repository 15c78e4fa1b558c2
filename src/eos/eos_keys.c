#include "eos/eos_keys.h"

#include "eos/cold.h"
#include "eos/dense.h"

static bool has_linear_eos(const Keys *keys) {
    return keys_is(keys, "eos.type", "linear");
}

static bool has_power_law(const Keys *keys) {
    return keys_is(keys, "eos.type", "conformal") || has_linear_eos(keys);
}

static bool has_eos_table(const Keys *keys) {
    return keys_is(keys, "eos.type", "table");
}

bool eos_keys_have_gas(const Keys *keys) {
    return keys_is(keys, "eos.type", "ideal_gas");
}

static bool has_plasma(const Keys *keys) {
    return keys_is(keys, "eos.type", "quark_gluon");
}

bool eos_keys_have_baryons(const Keys *keys) {
    return eos_keys_have_gas(keys) || has_plasma(keys);
}

static bool has_polytrope(const Keys *keys) {
    return keys_is(keys, "eos.type", "polytrope");
}

static bool has_gamma(const Keys *keys) {
    return eos_keys_have_gas(keys) || has_polytrope(keys);
}

static bool has_file(const Keys *keys) {
    return has_eos_table(keys) || keys_is(keys, "eos.type", "cold_table");
}

bool eos_keys_are_cold(const Keys *keys) {
    return has_polytrope(keys) || keys_is(keys, "eos.type", "cold_table");
}

Matter eos_keys_matter(const Keys *keys) {
    return eos_keys_have_baryons(keys) ? BARYONS : eos_keys_are_cold(keys) ? COLD : NEUTRAL;
}

/* clang-format off */
static const Option options[] = {
    {KEY("eos.type", WORD, "conformal", "the equation of state; linear is P = cs2 eps"),
     ONE_OF("conformal", "linear", "hotqcd", "table", "ideal_gas", "quark_gluon", "polytrope",
            "cold_table")},
    {KEY("eos.alpha", NUMBER, "10", "eps = alpha T^(1 + 1/cs2), if conformal or linear"),
     POSITIVE(0), .applies = has_power_law},
    {KEY("eos.cs2", NUMBER, "1/3", "the squared speed of sound, if linear"),
     .low = 0, .high = 1, .flags = ABOVE_LOW, .applies = has_linear_eos},
    {KEY("eos.gamma", NUMBER, "(5/3; 2 for a polytrope)",
         "the adiabatic index of an ideal_gas or a polytrope"),
     .low = 1, .high = INFINITY, .flags = ABOVE_LOW, .applies = has_gamma},
    {KEY("eos.K", NUMBER, "100", "P = K rho^gamma, in a polytrope"),
     POSITIVE(0), .applies = has_polytrope},
    {KEY("eos.mass", NUMBER, "1", "of a gas' particles"), POSITIVE(0), .applies = eos_keys_have_gas},
    {KEY("eos.a", NUMBER, "19*pi^2/36", "P = a T^4 + b T^2 mu^2 + c mu^4, if quark_gluon"),
     POSITIVE(0), .applies = has_plasma},
    {KEY("eos.b", NUMBER, "1/6", "likewise"), POSITIVE(0), .applies = has_plasma},
    {KEY("eos.c", NUMBER, "1/(108*pi^2)", "likewise"), NOT_NEGATIVE, .applies = has_plasma},
    {KEY("eos.file", PATH, NULL, "the table, if the type is table or cold_table"),
     .applies = has_file},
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
    if (eos_keys_have_gas(keys) && keys_number(keys, "eos.gamma") > 2)
        return refuse_key(keys, "eos.gamma", error,
                          "above 2, a hot gas has sound faster than light");
    if (has_polytrope(keys) && keys_number(keys, "eos.gamma") <= 1.2)
        return refuse_key(keys, "eos.gamma", error, "up to 6/5, a polytrope's star has no surface");
    return keys_default(keys, "eos.gamma", has_polytrope(keys) ? "2" : "5/3", error) &&
           keys_require(keys, "eos.file", "eos.type", error);
}

const KeySet eos_keys = {options, complete};

double eos_keys_linear(const Keys *keys) {
    if (!has_power_law(keys))
        return NAN;
    return has_linear_eos(keys) ? keys_number(keys, "eos.cs2") : 1.0 / 3;
}

Eos *eos_from_keys(const Keys *keys) {
    if (eos_keys_have_gas(keys))
        return eos_dense((DenseEos){true, .gamma = keys_number(keys, "eos.gamma"),
                                    .mass = keys_number(keys, "eos.mass")});
    if (has_plasma(keys))
        return eos_dense((DenseEos){.a = keys_number(keys, "eos.a"),
                                    .b = keys_number(keys, "eos.b"),
                                    .c = keys_number(keys, "eos.c")});
    if (has_power_law(keys))
        return eos_linear(keys_number(keys, "eos.alpha"), eos_keys_linear(keys));
    if (has_polytrope(keys))
        return eos_polytrope(keys_number(keys, "eos.K"), keys_number(keys, "eos.gamma"));
    return eos_hotqcd();
}
