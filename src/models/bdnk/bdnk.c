/* BDNK hydrodynamics, as a model. */
#include "models/bdnk/bdnk.h"

#include "base/allocate.h"
#include "base/units.h"
#include "eos/eos_keys.h"
#include "models/primitive/primitive.h"

/* A mirror along its own axis leaves a pseudovector's component alone; the others flip it. */
static void add_cleaning_variables(Model *model) {
    int axes = model->space.axes;
    for (int k = axes == 3 ? 0 : 2; k < 3; k++) {
        char prefix[] = "varphi_?";
        prefix[7] = space_letter(&model->space, 1 + k);
        fluid_add_vector(
            model, prefix,
            (Variable){.parity = ALL_AXES ^ (1U << k), .fluxes = ALL_AXES, .sourced = true});
    }
    if (axes == 3)
        fluid_add_vector(model, "phi_",
                         (Variable){.parity = ALL_AXES, .fluxes = ALL_AXES, .sourced = true});
}

static void add_variables(Model *model) {
    const bool cleaned = bdnk_of(model)->cleaning.enabled;
    const int components = components_of(model), axes = model->space.axes;
    fluid_add_vector(model, "C_", (Variable){.sourced = true});
    for (int d = 0; d < axes; d++) {
        char prefix[] = {'X', '_', space_letter(&model->space, 1 + d), '\0'};
        fluid_add_vector(
            model, prefix,
            (Variable){.parity = 1U << d, .fluxes = cleaned ? ALL_AXES : 1U << d, .sourced = true});
    }
    if (cleaned)
        add_cleaning_variables(model);
    model->cone = (Range){GROUP_C * components, components};
    model->differentiated = (Range){GROUP_C * components, (1 + axes) * components};
}

static Kernels choose_kernels(const Model *model, const ModelSetup *setup) {
    bool special = model->fluid->conformal && model->space.velocities == 1 &&
                   !spacetime_is_curved(&model->space.spacetime);
    return special && keys_is(setup->keys, "scheme.kernel", "auto")
               ? KERNEL_FOR(setup->isa, conformal_kernels)
               : KERNEL_FOR(setup->isa, general_kernels);
}

static double fastest_uniform_rate(const Bdnk *bdnk, int axes) {
    const Cleaning *c = &bdnk->cleaning;
    double time = axes == 3 ? fmin(c->curl_time, c->divergence_time) : c->curl_time;
    return fmax(c->enabled ? 1 / time : 0, bdnk->damping);
}

static void create_flux(Model *model, const ModelSetup *setup, Bdnk *bdnk) {
    bdnk->cleaning = bdnk_cleaning_from_keys(setup->keys);
    bdnk->damping = keys_number(setup->keys, "scheme.constraint_damping");
    model->least_rate = fastest_uniform_rate(bdnk, model->space.axes);
    model->limited_gradients = keys_is(setup->keys, "initial.gradients", "limited");
    model->kernels = choose_kernels(model, setup);
    if (!isnan(bdnk->damping))
        model->kernels.stiffness = NULL;
    add_variables(model);
}

static void create_compact(Model *model, Isa isa) {
    model->kernels = KERNEL_FOR(isa, compact_kernels)(model);
    primitive_add_variables(model);
    primitive_complete(model);
}

static bool create(Model *model, const ModelSetup *setup, Error *error) {
    fluid_model_create(model, setup);
    if (!bdnk_frame_from_keys(setup->keys, &model->fluid->frame, error))
        return false;
    fluid_prepare(model->fluid);
    Bdnk *bdnk = model->parameters = allocate(1, sizeof *bdnk);
    bdnk->compact = keys_is(setup->keys, "scheme.formulation", "compact");
    if (bdnk->compact)
        create_compact(model, setup->isa);
    else
        create_flux(model, setup, bdnk);
    bdnk_add_fields(model);
    return true;
}

static void diagnose_flux(const Model *model, Place place, const double *q, Text *text) {
    (void)place;
    const Fluid *fluid = model->fluid;
    const double *C = q + GROUP_C * components_of(model);
    double spatial = fluid_spatial_norm(model, C), T = sqrt(square(C[0]) - square(spatial));
    if (model_not_finite(model, q)) {
        text_append(text, "%s is not finite", model_not_finite(model, q));
    } else if (-C[0] > spatial && (T < fluid->temperatures.low || T > fluid->temperatures.high)) {
        text_append(text, "the temperature is T = %s, but ", shown('T', T).text);
        fluid_explain_limit(fluid, T > fluid->temperatures.high, text);
    } else {
        text_append(text, "C_t = %.6g and |C_i| = %.6g give no usable temperature and velocity",
                    C[0], spatial);
    }
}

static void diagnose(const Model *model, Place place, const double *q, Text *text) {
    (bdnk_of(model)->compact ? primitive_diagnose : diagnose_flux)(model, place, q, text);
}

static const char *advise(const Model *model) {
    return bdnk_of(model)->compact
               ? NULL
               : "scheme.formulation = compact takes the CFL step at any viscosity";
}

static void describe(const Model *model, Text *text) {
    const Fluid *fluid = model->fluid;
    double T = fluid->used.high, cs2 = eos_at(fluid->eos, T).cs2;
    text_append(text, "# frame: a1 = %.6g, a2 = %.6g; causal and stable at T = %s to %s\n",
                fluid->frame.a1, fluid->frame.a2, shown('T', fluid->used.low).text,
                shown('T', T).text);
    text_append(text, "# speeds at T = %s: c+ = %.6f, c- = %.6f, sound = %.6f\n",
                shown('T', T).text, frame_c_plus(fluid->frame, cs2),
                frame_c_minus(fluid->frame, cs2), sqrt(cs2));
}

const ModelKind bdnk_model = {.name = "bdnk",
                              .keys = (const KeySet *const[]){&eos_keys, &spacetime_keys,
                                                              &fluid_keys, &regulator_keys,
                                                              &viscosity_keys, &bdnk_keys, NULL},
                              .inputs = &bdnk_inputs,
                              .create = create,
                              .diagnose = diagnose,
                              .carry = fluid_carry,
                              .admit = fluid_model_admit,
                              .advise = advise,
                              .describe = describe,
                              .release = fluid_model_release};
