#include "models/fluid/geometry.h"

#include <stdlib.h>

#include "base/allocate.h"
#include "base/units.h"
#include "eos/eos_keys.h"

static bool is_neutral(const Keys *keys) {
    return eos_keys_matter(keys) == NEUTRAL;
}

/* A gas' entropy has an arbitrary constant, and cold matter has none. */
static bool has_entropy(const Keys *keys) {
    return eos_keys_matter(keys) != COLD && !eos_keys_have_gas(keys);
}

static bool takes_eta_over_s(const Keys *keys) {
    return has_entropy(keys) && !keys_has(keys, "model.eta");
}

static bool takes_zeta_over_s(const Keys *keys) {
    return has_entropy(keys) && !keys_has(keys, "model.zeta");
}

#define OF_BARYONS .applies = eos_keys_have_baryons

/* clang-format off */
static const Option options[] = {
    {KEY("initial.eps", FORMULA, NULL, "the energy density; give it, T, s or file"),
     .variables = "txyz",
     .replaces = "initial.T initial.s initial.P initial.file initial.columns"},
    {KEY("initial.T", FORMULA, NULL, "the temperature"), .variables = "txyz",
     .replaces = "initial.eps initial.s initial.P initial.file initial.columns"},
    {KEY("initial.s", FORMULA, NULL, "the entropy density"), .variables = "txyz",
     .replaces = "initial.eps initial.T initial.file initial.columns", .applies = is_neutral},
    {KEY("initial.P", FORMULA, NULL, "with baryons, the pressure"), .variables = "txyz",
     .replaces = "initial.eps initial.T initial.file initial.columns", OF_BARYONS},
    {KEY("initial.n", FORMULA, NULL, "the baryon density"), .variables = "txyz",
     .replaces = "initial.mu", OF_BARYONS},
    {KEY("initial.mu", FORMULA, NULL, "in its place, their chemical potential"),
     .variables = "txyz", .replaces = "initial.n", OF_BARYONS},
    {KEY("initial.vx", FORMULA, "(0)", "the velocity that the normal observer measures"),
     .variables = "txyz"},
    {KEY("initial.vy", FORMULA, "(0)", "likewise"), .variables = "txyz"},
    {KEY("initial.vz", FORMULA, "(0)", "likewise"), .variables = "txyz"},
    {KEY("initial.ux", FORMULA, NULL, "the four-velocity, in place of v"), .variables = "txyz"},
    {KEY("initial.uy", FORMULA, NULL, "likewise"), .variables = "txyz"},
    {KEY("initial.uz", FORMULA, NULL, "likewise"), .variables = "txyz"},
    {KEY("scheme.speed", WORD, "local",
         "the speed in the numerical flux: the spectral radius, or that of light"),
     ONE_OF("local", "light")},
    {0}};
/* clang-format on */

/* clang-format off */
static const Option viscosities[] = {
    {KEY("model.eta_over_s", FORMULA, "1/(4*pi)", "shear viscosity over entropy density"),
     .variables = "T", .replaces = "model.eta", .applies = takes_eta_over_s},
    {KEY("model.zeta_over_s", FORMULA, "0", "bulk viscosity over entropy density"),
     .variables = "T", .replaces = "model.zeta", .applies = takes_zeta_over_s},
    {KEY("model.eta", FORMULA, "(from eta_over_s; 0 for a gas or a star)", "the shear viscosity"),
     .variables = STATE_VARIABLES, .replaces = "model.eta_over_s"},
    {KEY("model.zeta", FORMULA, "(likewise)", "the bulk viscosity"),
     .variables = STATE_VARIABLES, .replaces = "model.zeta_over_s"},
    {KEY("model.baryon_diffusion", FORMULA, "0", "kappa, in J = n u - kappa grad(mu/T)"),
     .variables = STATE_VARIABLES, OF_BARYONS},
    {KEY("model.heat_conductivity", FORMULA, "0", "k, which adds k (n T/w)^2 to kappa"),
     .variables = STATE_VARIABLES, OF_BARYONS},
    {KEY("initial.stress", WORD, "navier_stokes",
         "start from the Navier-Stokes stress, or from that of a perfect fluid"),
     ONE_OF("navier_stokes", "ideal")},
    {KEY("initial.pi_xx", FORMULA, NULL, "the shear stress, in the Landau frame"),
     .variables = "txyz"},
    {KEY("initial.pi_xy", FORMULA, NULL, "likewise"), .variables = "txyz"},
    {KEY("initial.pi_xz", FORMULA, NULL, "likewise"), .variables = "txyz"},
    {KEY("initial.pi_yy", FORMULA, NULL, "likewise"), .variables = "txyz"},
    {KEY("initial.pi_yz", FORMULA, NULL, "likewise"), .variables = "txyz"},
    {KEY("initial.pi_zz", FORMULA, NULL, "likewise"), .variables = "txyz"},
    {KEY("initial.Pi", FORMULA, NULL, "the bulk pressure"), .variables = "txyz"},
    {0}};
/* clang-format on */

/* The ratio always has a value, if only by default. */
static bool check_ratio(Keys *keys, const char *ratio, const char *key, Error *error) {
    if (settings_find(&keys->settings, ratio)->origin && !has_entropy(keys))
        return refuse_key(keys, ratio, error, "%s: give %s, as in 0.1*P",
                          eos_keys_have_gas(keys) ? "the entropy of a gas has an arbitrary constant"
                                                  : "cold matter has no entropy",
                          key);
    if (settings_find(&keys->settings, ratio)->origin)
        return keys_exclude(keys, key, ratio, error);
    return has_entropy(keys) || keys_default(keys, key, "0", error);
}

static bool complete_viscosities(Keys *keys, const Grid *grid, Error *error) {
    (void)grid;
    return check_ratio(keys, "model.eta_over_s", "model.eta", error) &&
           check_ratio(keys, "model.zeta_over_s", "model.zeta", error);
}

/* Cold matter has no state but a star's. */
static bool complete(Keys *keys, const Grid *grid, Error *error) {
    (void)grid;
    return !eos_keys_are_cold(keys) || spacetime_keys_have_star(keys) ||
           refuse_key(keys, "eos.type", error, "it needs spacetime.metric = star or fixed_star");
}

const KeySet fluid_keys = {options, complete}, viscosity_keys = {viscosities, complete_viscosities};

static Coefficient coefficient_of(const Keys *keys, const char *key, const char *ratio) {
    return keys_has(keys, key) ? (Coefficient){keys_formula(keys, key), false}
                               : (Coefficient){keys_formula(keys, ratio), true};
}

static void read_viscosities(const Keys *keys, Fluid *fluid) {
    fluid->viscous = true;
    fluid->eta = coefficient_of(keys, "model.eta", "model.eta_over_s");
    fluid->zeta = coefficient_of(keys, "model.zeta", "model.zeta_over_s");
    fluid->diffusion.formula = keys_formula(keys, "model.baryon_diffusion");
    fluid->conductivity.formula = keys_formula(keys, "model.heat_conductivity");
    fluid->ideal_start = keys_is(keys, "initial.stress", "ideal");
}

void fluid_add_vector(Model *model, const char *prefix, Variable like) {
    for (int a = 0; a < layout_of(model).vector; a++) {
        Variable variable = like;
        char letter = space_letter(&model->space, a);
        variable.parity ^= a ? 1U << (a - 1) : 0;
        snprintf(variable.name, sizeof variable.name, "%s%c", prefix, letter);
        if (like.total[0] && a > 0)
            snprintf(variable.total, sizeof variable.total, "momentum_%c", letter);
        model_add_variable(model, variable);
    }
}

void fluid_model_create(Model *model, const ModelSetup *setup) {
    const Keys *keys = setup->keys;
    const double cs2 = eos_keys_linear(keys);
    Fluid *fluid = model->fluid = allocate(1, sizeof *fluid);
    *fluid = (Fluid){.eos = setup->eos,
                     .matter = eos_keys_matter(keys),
                     .dense = dense_of(setup->eos) ? *dense_of(setup->eos) : (DenseEos){0},
                     .linear = !isnan(cs2),
                     .cs2 = isnan(cs2) ? 1.0 / 3 : cs2,
                     .regulator = regulator_from_keys(keys),
                     .weno = keys_is(keys, "scheme.reconstruction", "weno5"),
                     .least_speed = keys_is(keys, "scheme.speed", "light") ? 1 : 0};
    if (keys_apply(keys, "model.eta"))
        read_viscosities(keys, fluid);
    model->samples = FLUID_SAMPLES;
    model->differentiated_samples =
        fluid->matter == BARYONS ? SAMPLE_Y + 1 : layout_of(model).vector;
    fluid_add_vector(model, "Tt", (Variable){.total = "energy", .fluxes = ALL_AXES});
    model->variable[0].sourced = model->space.spacetime.kind->depends_on_t;
    model->variable[1].sourced = spacetime_varies_in_x(&model->space.spacetime);
    if (fluid->matter == BARYONS)
        model_add_variable(model, (Variable){"Jt", .total = "baryons", .fluxes = ALL_AXES});
}

bool fluid_model_admit(Model *model, Interval temperatures, Error *error) {
    return model->fluid->matter == COLD || fluid_admit(model->fluid, temperatures, error);
}

void fluid_explain_temperature(const Fluid *fluid, double T, Text *text) {
    text_append(text, "the temperature is T = %s, but ", shown('T', T).text);
    fluid_explain_limit(fluid, T > fluid->admitted.temperatures.high, text);
}

void fluid_carry(const Model *model, const Batch *from, const Batch *to, double *q) {
    const Shape s = shape_of(model);
    if (is_cold(s)) { /* beyond a star's grid there is vacuum, so that nothing falls in */
        for (int v = 0; v < layout_for(s).own; v++)
            q[v * to->stride] = v == layout_for(s).primitives ? to->surface.dry_H : 0;
        return;
    }
    Geometry before, after;
    double densities[4], T0[4] = {0};
    geometry_of(s, from, 0, &before);
    geometry_of(s, to, 0, &after);
    vector_load(s, q, to->stride, densities);
    undensitise(s, &before, densities, T0);
    densities_store(s, &after, T0, q, to->stride);
    if (has_baryons(s))
        q[layout_for(s).vector * to->stride] *= before.inverse_volume * after.volume;
}

void fluid_model_release(Model *model) {
    fluid_release(model->fluid);
    free(model->fluid);
}
