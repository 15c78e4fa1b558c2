/* The ideal fluid, as a model. */
#include "models/euler/euler.h"

#include "eos/eos_keys.h"
#include "models/bdnk/bdnk.h"
#include "models/fluid/observe/derived.h"
#include "models/primitive/primitive.h"
#include "models/star/star.h"

static void create_neutral(Model *model, const ModelSetup *setup) {
    model->kernels = model->fluid->regulator.enabled ? KERNEL_FOR(setup->isa, regulated_kernels)
                                                     : KERNEL_FOR(setup->isa, euler_kernels);
    model->differentiated = (Range){0, layout_of(model).densities};
    model->faces = (Faces){LIMIT_PRIMITIVES, model->differentiated, .guards_limiters = true};
}

/* With baryons or in a star the recovery has no closed form. It is then the compact formulation's
 * implicit solve, at no viscosity. */
static bool create(Model *model, const ModelSetup *setup, Error *error) {
    fluid_model_create(model, setup);
    fluid_prepare(model->fluid);
    (model->fluid->matter == NEUTRAL ? create_neutral : compact_create)(model, setup);
    if (model->fluid->matter == COLD)
        return star_create(model, setup, error);
    model->gentle_start = true;
    fluid_add_fields(model);
    fluid_add_derived(model);
    return true;
}

static void diagnose(const Model *model, const Batch *point, Text *text) {
    const Fluid *fluid = model->fluid;
    if (fluid->matter != NEUTRAL) {
        primitive_diagnose(model, point, text);
        return;
    }
    if (model_not_finite(model, point)) {
        text_append(text, "%s is not finite", model_not_finite(model, point));
        return;
    }
    const Shape s = shape_of(model);
    Geometry g;
    double T0[4];
    geometry_of(s, point, 0, &g);
    densities_load(s, point, &g, 0, T0);
    const double M = sqrt(spatial_square(s, T0));
    if (T0[0] <= M || fluid->linear) {
        text_append(text, "Ttt = %.6g and |Tti| = %.6g give no positive energy density", T0[0], M);
        return;
    }
    const bool above =
        T0[0] - M > fluid->admitted.energies.low && T0[0] > fluid->admitted.energies.high;
    text_append(text, "the fluid has become too %s: ", above ? "hot" : "cold");
    fluid_explain_limit(fluid, above, text);
}

const ModelKind euler_model = {.name = "euler",
                               .keys =
                                   (const KeySet *const[]){&eos_keys, &spacetime_keys, &fluid_keys,
                                                           &regulator_keys, &star_keys, NULL},
                               .choose_inputs = ideal_inputs,
                               .create = create,
                               .diagnose = diagnose,
                               .carry = fluid_carry,
                               .admit = fluid_model_admit,
                               .describe = star_describe,
                               .release = fluid_model_release};
