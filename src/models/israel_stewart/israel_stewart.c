/* Israel-Stewart theory, as a model. */
#include "models/israel_stewart/israel_stewart.h"

#include "base/units.h"
#include "eos/eos_keys.h"
#include "models/fluid/observe/derived.h"

/* clang-format off */
static const Option options[] = {
    {KEY("model.shear_relaxation", NUMBER, "5", "b in Israel-Stewart's tau_pi = b eta / w"),
     POSITIVE(0)},
    {KEY("model.bulk_relaxation", NUMBER, "14.55",
         "b_Pi in its tau_Pi = zeta / (b_Pi (1/3 - cs2)^2 w)"),
     POSITIVE(0)},
    {0}};
/* clang-format on */

static bool complete(Keys *keys, const Grid *grid, Error *error) {
    (void)grid;
    return eos_keys_matter(keys) == NEUTRAL ||
           refuse_key(keys, "model.equations", error, "eos.type = %s takes only bdnk or euler",
                      keys_word(keys, "eos.type"));
}

static const KeySet own_keys = {options, complete};

static void add_shear(Model *model, int j, int k) {
    Variable pi = {.parity = (1U << (j - 1)) ^ (1U << (k - 1)), .sourced = true};
    snprintf(pi.name, sizeof pi.name, "pi_%c%c_by_w", space_letter(&model->space, j),
             space_letter(&model->space, k));
    model_add_variable(model, pi);
}

/* In the order of shear_row. */
static void add_variables(Model *model) {
    primitive_add_variables(model);
    for (int j = 1; j <= 3; j++)
        for (int k = j; k <= 3; k++)
            if (has_shear(shape_of(model), j, k))
                add_shear(model, j, k);
    model_add_variable(model, (Variable){.name = "Pi_by_w", .sourced = true});
    primitive_complete(model);
}

static const Criterion causality = {
    .key = "causality",
    .title = "necessary conditions for causality",
    .verdicts = {"met", "marginal", "violated"},
    .advice = "The stress had grown until the equations were not causal: lower the viscosity, or "
              "raise model.shear_relaxation"};

static void add_fields(Model *model) {
    const double round_off = 1e-9, clearly = 0.01;
    fluid_add_fields(model);
    fluid_add_correction(model, SLOT_REYNOLDS_SHEAR, 0, "inverse_Re_pi");
    fluid_add_correction(model, SLOT_REYNOLDS_BULK, 0, "inverse_Re_bulk");
    model_add_extreme(model, model_add_field(model, SLOT_CAUSALITY, 0, 0, "acausality"), LARGEST,
                      (Judgement){&causality, round_off, clearly, false});
    fluid_add_derived(model);
}

static bool create(Model *model, const ModelSetup *setup, Error *error) {
    (void)error;
    fluid_model_create(model, setup);
    model->fluid->shear_relaxation = keys_number(setup->keys, "model.shear_relaxation");
    model->fluid->bulk_relaxation = keys_number(setup->keys, "model.bulk_relaxation");
    model->fluid->any_viscosity = true;
    fluid_prepare(model->fluid);
    model->kernels = KERNEL_FOR(setup->isa, israel_stewart_kernels);
    model->samples = OWN_SAMPLES;
    add_variables(model);
    add_fields(model);
    return true;
}

static void describe(const Model *model, Text *text) {
    const Fluid *fluid = model->fluid;
    const Medium medium = fluid_medium(fluid, fluid->used.high);
    text_append(text, "# speeds at T = %s: fastest = %.6f, sound = %.6f\n",
                shown('T', fluid->used.high).text, medium.c_plus, sqrt(medium.cs2));
}

const ModelKind israel_stewart_model = {
    .name = "israel_stewart",
    .keys = (const KeySet *const[]){&eos_keys, &spacetime_keys, &fluid_keys, &regulator_keys,
                                    &viscosity_keys, &own_keys, NULL},
    .inputs = &israel_stewart_inputs,
    .create = create,
    .diagnose = primitive_diagnose,
    .carry = fluid_carry,
    .admit = fluid_model_admit,
    .describe = describe,
    .release = fluid_model_release};
