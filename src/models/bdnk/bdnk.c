/* BDNK hydrodynamics, as a model. */
#include "models/bdnk/bdnk.h"

#include "base/allocate.h"
#include "base/units.h"
#include "eos/eos_keys.h"
#include "models/primitive/primitive.h"
#include "models/star/star.h"
#include "spacetime/edges.h"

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
    model->potentials = model->faces.cone = (Range){layout.primitives, layout.vector};
    model->differentiated = (Range){layout.primitives, (1 + axes) * layout.vector};
}

/* Its spectral radius is that of a causal frame. */
static bool has_fast_kernel(const Model *model, const Keys *keys) {
    return model->fluid->conformal && model->space.velocities == 1 && !shape_of(model).curved &&
           speed_is_causal(model->fluid->unit.c_plus) && keys_is(keys, "scheme.kernel", "auto");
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
 * somewhere, whatever the viscosity; and so are baryons that do not diffuse, and a star's surface.
 */
void compact_create(Model *model, const ModelSetup *setup) {
    model->kernels = KERNEL_FOR(setup->isa, compact_kernels);
    model->bounded[BOUND_RELAXATION] = !model->fluid->regulator.enabled &&
                                       model->fluid->matter == NEUTRAL &&
                                       !keys_is(setup->keys, "scheme.integrator", "rk2");
    primitive_add_variables(model);
    primitive_complete(model);
}

/* An outflow inside a horizon counts on nothing coming back through it. */
static bool check_horizon(const Model *model, const ModelSetup *setup, Error *error) {
    const Spacetime *spacetime = &model->space.spacetime;
    const Axis *axis = &setup->grid->axis[0];
    for (int side = LOWER; side <= UPPER && spacetime->kind->depends_on_x; side++) {
        const MetricFunctions f =
            spacetime_metric(spacetime, spacetime->start, side == LOWER ? axis->from : axis->to)
                .value;
        if (axis->boundary[side] == OUTFLOW && edge_is_trapped(side, f.lapse, f.shift, f.h[0]))
            return refuse_key(setup->keys, "model.acausal", error,
                              "an outflow edge lies inside a horizon, which does not hold back "
                              "signals that are faster than light");
    }
    return true;
}

static bool create(Model *model, const ModelSetup *setup, Error *error) {
    fluid_model_create(model, setup);
    model->fluid->may_be_acausal = keys_is(setup->keys, "model.acausal", "allow");
    if (!bdnk_frame_from_keys(setup->keys, &model->fluid->frame, error) ||
        (model->fluid->may_be_acausal && !check_horizon(model, setup, error)))
        return false;
    model->fluid->any_viscosity = keys_is(setup->keys, "scheme.formulation", "compact");
    fluid_prepare(model->fluid);
    Bdnk *bdnk = model->parameters = allocate(1, sizeof *bdnk);
    bdnk->compact = keys_is(setup->keys, "scheme.formulation", "compact");
    if (bdnk->compact)
        compact_create(model, setup);
    else
        create_flux(model, setup, bdnk);
    if (model->fluid->matter == COLD)
        return star_create(model, setup, error);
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

/* Whether the fluid is too fast for its acausal frame; if so, appends that. */
static bool diagnose_boost(const Model *model, const Batch *point, Text *text) {
    const Fluid *fluid = model->fluid;
    double p[4]; /* ln T and u^i, or C_a */
    vector_load(shape_of(model), variable_at(point, layout_of(model).primitives, 0), point->stride,
                p);
    const bool compact = bdnk_of(model)->compact;
    const double spatial = spatial_square(ANY_SHAPE, p);
    const double T = compact ? exp(p[0]) : sqrt(square(p[0]) - spatial);
    if (!(T > 0 && T >= fluid->admitted.temperatures.low && T <= fluid->admitted.temperatures.high))
        return false;
    const double c = fluid_medium(fluid, T).c_plus, u2 = compact ? spatial : spatial / square(T);
    if (!isfinite(c * u2) || is_well_posed(c, u2))
        return false;
    text_append(text,
                "the speed is |v| = %.4g, but with c+ = %.4g it must stay below %.4g: at 1/c+ the "
                "fastest signal turns back in time, and the equations are ill-posed",
                sqrt(u2 / (1 + u2)), c, 1 / sqrt(1 + (c * c - 1) / MOST_SUPERLUMINAL_BOOST));
    return true;
}

static void diagnose(const Model *model, const Batch *point, Text *text) {
    if (!model->fluid->may_be_acausal || model->fluid->matter != NEUTRAL ||
        !diagnose_boost(model, point, text))
        (bdnk_of(model)->compact ? primitive_diagnose : diagnose_flux)(model, point, text);
}

static void describe(const Model *model, Text *text) {
    const Fluid *fluid = model->fluid;
    if (fluid->matter == COLD) {
        star_describe(model, text);
        return;
    }
    double T = fluid->used.high, cs2 = fluid_medium(fluid, T).cs2;
    const bool causal = frame_is_causal(fluid->frame, fluid_largest_cs2(fluid, fluid->used));
    text_append(text, "# frame: a1 = %.6g, a2 = %.6g; %s at T = %s to %s\n", fluid->frame.a1,
                fluid->frame.a2,
                causal ? "causal and stable" : "acausal, which model.acausal allows,",
                shown('T', fluid->used.low).text, shown('T', T).text);
    text_append(text, "# speeds at T = %s: c+ = %.6f, c- = %.6f, sound = %.6f\n",
                shown('T', T).text, frame_c_plus(fluid->frame, cs2),
                frame_c_minus(fluid->frame, cs2), sqrt(cs2));
}

const ModelKind bdnk_model = {
    .name = "bdnk",
    .keys = (const KeySet *const[]){&eos_keys, &spacetime_keys, &fluid_keys, &regulator_keys,
                                    &star_keys, &viscosity_keys, &bdnk_keys, NULL},
    .choose_inputs = viscous_inputs,
    .create = create,
    .diagnose = diagnose,
    .carry = fluid_carry,
    .admit = fluid_model_admit,
    .describe = describe,
    .release = fluid_model_release};
