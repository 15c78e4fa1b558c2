/* The ideal fluid, as a model. */
#include "models/euler/euler.h"

#include "eos/eos_keys.h"
#include "models/fluid/derived.h"

static bool create(Model *model, const ModelSetup *setup, Error *error) {
    (void)error;
    fluid_model_create(model, setup);
    fluid_prepare(model->fluid);
    model->kernels = KERNEL_FOR(setup->isa, euler_kernels);
    model->gentle_start = true;
    if (!model->fluid->regulator.enabled)
        model->kernels.relax = NULL;
    model->cone = model->differentiated = (Range){0, model->variables};
    model->guards_limiters = true;
    fluid_add_fields(model);
    fluid_add_derived(model);
    return true;
}

static void diagnose(const Model *model, Place place, const double *q, Text *text) {
    const Fluid *fluid = model->fluid;
    if (model_not_finite(model, q)) {
        text_append(text, "%s is not finite", model_not_finite(model, q));
        return;
    }
    double T0[4] = {0};
    fluid_undensitise(model, place, q, T0);
    double M = fluid_spatial_norm(model, T0);
    if (T0[0] <= M || fluid->linear) {
        text_append(text, "Ttt = %.6g and |Tti| = %.6g give no positive energy density", T0[0], M);
        return;
    }
    const bool above = T0[0] - M > fluid->energies.low && T0[0] > fluid->energies.high;
    text_append(text, "the fluid has become too %s: ", above ? "hot" : "cold");
    fluid_explain_limit(fluid, above, text);
}

const ModelKind euler_model = {
    .name = "euler",
    .keys = (const KeySet *const[]){&eos_keys, &spacetime_keys, &fluid_keys, &regulator_keys, NULL},
    .inputs = &euler_inputs,
    .create = create,
    .diagnose = diagnose,
    .carry = fluid_carry,
    .admit = fluid_model_admit,
    .release = fluid_model_release};
