/* The ideal fluid, as a model. */
#include "models/euler/euler.h"

#include "eos/eos_keys.h"

static bool create(Model *model, const ModelSetup *setup, Error *error) {
    (void)error;
    fluid_model_create(model, setup);
    fluid_prepare(model->fluid);
    model->kernels = KERNEL_FOR(setup->isa, euler_kernels);
    model->gentle_start = true;
    fluid_add_fields(model);
    return true;
}

static void diagnose(const Model *model, Place place, const double *q, Text *text) {
    static const char remedy[] =
        "Try a smaller scheme.cfl, scheme.speed = light, or the minmod reconstruction";
    const Fluid *fluid = model->fluid;
    if (model_not_finite(model, q)) {
        text_append(text, "%s is not finite. %s", model_not_finite(model, q), remedy);
        return;
    }
    double T0[4] = {0};
    fluid_undensitise(model, place, q, T0);
    double M = fluid_spatial_norm(model, T0);
    if (T0[0] <= M || fluid->linear) {
        text_append(text, "Ttt = %.6g and |Tti| = %.6g give no positive energy density. %s", T0[0],
                    M, remedy);
        return;
    }
    ALIGNED Row state[4] = {{0}}, slots[SLOTS];
    for (int a = 0; a < model->conserved; a++)
        state[a][0] = q[a];
    const Batch batch = {.n = 1, .t = place.t, .x = &place.x, .q = state[0], .stride = ROW};
    model->kernels.observe(model, &batch, (bool[SLOTS]){[SLOT_T] = true}, slots);
    text_append(text, "the temperature is T = %.6g GeV, but ", slots[SLOT_T][0]);
    fluid_explain_limit(fluid, slots[SLOT_EPS][0] > fluid->energies.high, text);
}

const ModelKind euler_model = {
    .name = "euler",
    .keys = (const KeySet *const[]){&eos_keys, &spacetime_keys, &fluid_keys, &regulator_keys, NULL},
    .inputs = (const Input[]){FLUID_INPUTS, {0}},
    .alternatives = 2,
    .create = create,
    .sample = fluid_sample,
    .diagnose = diagnose,
    .admit = fluid_model_admit,
    .carry = fluid_carry,
    .release = fluid_model_release};
