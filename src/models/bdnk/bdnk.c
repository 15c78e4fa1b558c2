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
    const int axes = model->space.axes;
    const Layout layout = layout_of(model);
    fluid_add_vector(model, "C_", (Variable){.sourced = true});
    for (int d = 0; d < axes; d++) {
        char prefix[] = {'X', '_', space_letter(&model->space, 1 + d), '\0'};
        fluid_add_vector(
            model, prefix,
            (Variable){.parity = 1U << d, .fluxes = cleaned ? ALL_AXES : 1U << d, .sourced = true});
    }
    if (cleaned)
        add_cleaning_variables(model);
    model->faces.cone = (Range){layout.primitives, layout.vector};
    model->differentiated = (Range){layout.primitives, (1 + axes) * layout.vector};
}

static bool has_fast_kernel(const Model *model, const Keys *keys) {
    return model->fluid->conformal && model->space.velocities == 1 && !shape_of(model).curved &&
           keys_is(keys, "scheme.kernel", "auto");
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
    const bool fast = has_fast_kernel(model, setup->keys);
    model->kernels =
        fast ? KERNEL_FOR(setup->isa, conformal_kernels) : KERNEL_FOR(setup->isa, general_kernels);
    model->faces.scheme = fast ? LIMIT_INLINED : LIMIT_VARIABLES;
    model->bounded[BOUND_DAMPING] = isnan(bdnk->damping);
    model->stiff_advice = "scheme.formulation = compact takes the CFL step at any viscosity";
    add_variables(model);
}

/* RK2 takes the relaxation implicitly, however slow it is. With the regulator it is stiff
 * somewhere, whatever the viscosity. */
static void create_compact(Model *model, const ModelSetup *setup) {
    model->kernels = KERNEL_FOR(setup->isa, compact_kernels);
    model->bounded[BOUND_RELAXATION] =
        !model->fluid->regulator.enabled && !keys_is(setup->keys, "scheme.integrator", "rk2");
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
        create_compact(model, setup);
    else
        create_flux(model, setup, bdnk);
    bdnk_add_fields(model);
    return true;
}

static void diagnose_flux(const Model *model, const Batch *point, Text *text) {
    const Interval admitted = model->fluid->admitted.temperatures;
    double C[4];
    vector_load(shape_of(model), variable_at(point, layout_of(model).primitives, 0), point->stride,
                C);
    const double spatial = sqrt(spatial_square(ANY_SHAPE, C));
    const double T = sqrt(square(C[0]) - square(spatial));
    if (model_not_finite(model, point))
        text_append(text, "%s is not finite", model_not_finite(model, point));
    else if (-C[0] > spatial && (T < admitted.low || T > admitted.high))
        fluid_explain_temperature(model->fluid, T, text);
    else
        text_append(text, "C_t = %.6g and |C_i| = %.6g give no usable temperature and velocity",
                    C[0], spatial);
}

static void diagnose(const Model *model, const Batch *point, Text *text) {
    (bdnk_of(model)->compact ? primitive_diagnose : diagnose_flux)(model, point, text);
}

static void describe(const Model *model, Text *text) {
    const Fluid *fluid = model->fluid;
    double T = fluid->used.high, cs2 = fluid_medium(fluid, T).cs2;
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
                              .describe = describe,
                              .release = fluid_model_release};
