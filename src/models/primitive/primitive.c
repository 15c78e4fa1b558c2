#include "models/primitive/primitive.h"

#include "base/units.h"

void primitive_add_variables(Model *model) {
    model_add_variable(model, (Variable){.name = "ln_T", .sourced = true});
    for (int d = 0; d < model->space.velocities; d++) {
        Variable u = {
            .name = {'u', space_letter(&model->space, 1 + d)}, .parity = 1U << d, .sourced = true};
        model_add_variable(model, u);
    }
}

void primitive_complete(Model *model) {
    const Shape s = shape_of(&model->space);
    if (s.axes == 1)
        model->kernels.caution = NULL;
    model->cone = (Range){0, first_primitive(s)};
    model->guards_limiters = model->fluid->regulator.enabled;
    model->relaxed = (Range){first_primitive(s), model->variables - first_primitive(s)};
    model->differentiated = model->relaxed;
    for (int j = 0; j < s.axes; j++)
        for (int k = j; k < s.velocities; k++)
            model_add_auxiliary(model, (Variable){.parity = (1U << j) ^ (1U << k),
                                                  .fluxes = (1U << j) | (1U << k)});
    model_add_auxiliary(model, (Variable){.fluxes = ALL_AXES});
    for (int k = AFTER_FACTOR; k < AFTER_RATES + model->relaxed.count + 2 * s.curved; k++)
        model_add_auxiliary(model, (Variable){0});
}

void primitive_diagnose(const Model *model, Place place, const double *q, Text *text) {
    (void)place;
    const Fluid *fluid = model->fluid;
    const double T = exp(q[components_of(model)]);
    if (!model_not_finite(model, q)) {
        text_append(text, "the temperature is T = %s, but ", shown('T', T).text);
        fluid_explain_limit(fluid, T > fluid->temperatures.high, text);
        return;
    }
    text_append(text,
                "the implicit solve has found no temperature and velocity for the energy and "
                "momentum%s",
                fluid->regulator.enabled ? "" : ", and regulator.enabled is off");
}
