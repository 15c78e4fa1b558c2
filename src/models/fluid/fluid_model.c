#include "models/fluid/geometry.h"

#include <stdlib.h>

#include "base/allocate.h"
#include "base/units.h"
#include "eos/eos_keys.h"

/* clang-format off */
static const Option options[] = {
    {KEY("initial.eps", FORMULA, NULL, "the energy density; give it, T, s or file"),
     .variables = "txyz",
     .replaces = "initial.T initial.s initial.file initial.columns"},
    {KEY("initial.T", FORMULA, NULL, "the temperature"), .variables = "txyz",
     .replaces = "initial.eps initial.s initial.file initial.columns"},
    {KEY("initial.s", FORMULA, NULL, "the entropy density"), .variables = "txyz",
     .replaces = "initial.eps initial.T initial.file initial.columns"},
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
     .variables = "T"},
    {KEY("model.zeta_over_s", FORMULA, "0", "bulk viscosity over entropy density"),
     .variables = "T"},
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

const KeySet fluid_keys = {.options = options}, viscosity_keys = {.options = viscosities};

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
                     .linear = !isnan(cs2),
                     .cs2 = isnan(cs2) ? 1.0 / 3 : cs2,
                     .regulator = regulator_from_keys(keys),
                     .weno = keys_is(keys, "scheme.reconstruction", "weno5"),
                     .least_speed = keys_is(keys, "scheme.speed", "light") ? 1 : 0};
    if (keys_apply(keys, "model.eta_over_s")) {
        fluid->eta_over_s = keys_formula(keys, "model.eta_over_s");
        fluid->zeta_over_s = keys_formula(keys, "model.zeta_over_s");
        fluid->ideal_start = keys_is(keys, "initial.stress", "ideal");
    }
    model->samples = FLUID_SAMPLES;
    model->differentiated_samples = layout_of(model).vector;
    fluid_add_vector(model, "Tt", (Variable){.total = "energy", .fluxes = ALL_AXES});
    model->variable[0].sourced = model->space.spacetime.kind->depends_on_t;
    model->variable[1].sourced = spacetime_varies_in_x(&model->space.spacetime);
}

bool fluid_model_admit(Model *model, Interval temperatures, Error *error) {
    return fluid_admit(model->fluid, temperatures, error);
}

void fluid_explain_temperature(const Fluid *fluid, double T, Text *text) {
    text_append(text, "the temperature is T = %s, but ", shown('T', T).text);
    fluid_explain_limit(fluid, T > fluid->admitted.temperatures.high, text);
}

void fluid_carry(const Model *model, const Batch *from, const Batch *to, double *q) {
    const Shape s = shape_of(model);
    Geometry before, after;
    double densities[4], T0[4] = {0};
    geometry_of(s, from, 0, &before);
    geometry_of(s, to, 0, &after);
    vector_load(s, q, to->stride, densities);
    undensitise(s, &before, densities, T0);
    densities_store(s, &after, T0, q, to->stride);
}

void fluid_model_release(Model *model) {
    fluid_release(model->fluid);
    free(model->fluid);
}
