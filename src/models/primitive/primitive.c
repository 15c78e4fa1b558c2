#include "models/primitive/primitive.h"

void primitive_add_variables(Model *model) {
    model_add_variable(model, (Variable){.name = "ln_T", .sourced = true});
    for (int d = 0; d < model->space.velocities; d++) {
        Variable u = {
            .name = {'u', space_letter(&model->space, 1 + d)}, .parity = 1U << d, .sourced = true};
        model_add_variable(model, u);
    }
}

void primitive_complete(Model *model) {
    const Shape s = shape_of(model);
    const Layout layout = layout_for(s);
    if (s.axes == 1)
        model->kernels.caution = NULL;
    model->faces = (Faces){LIMIT_SPLIT_FLUXES, .cone = {0, layout.densities},
                           .guards_limiters = model->fluid->regulator.enabled};
    model->relaxed = (Range){layout.primitives, model->variables - layout.primitives};
    model->differentiated = model->relaxed;
    for (int j = 0; j < s.axes; j++)
        for (int k = j; k < s.velocities; k++)
            model_add_auxiliary(model, (Variable){.parity = (1U << j) ^ (1U << k),
                                                  .fluxes = (1U << j) | (1U << k)});
    model_add_auxiliary(model, (Variable){.fluxes = ALL_AXES});
    while (model->auxiliaries < auxiliaries_for(s).rates + model->relaxed.count)
        model_add_auxiliary(model, (Variable){0});
}

void primitive_diagnose(const Model *model, const Batch *point, Text *text) {
    const double T = exp(*variable_at(point, layout_of(model).primitives, 0));
    if (!model_not_finite(model, point))
        fluid_explain_temperature(model->fluid, T, text);
    else
        text_append(text,
                    "the implicit solve has found no temperature and velocity for the energy and "
                    "momentum%s",
                    model->fluid->regulator.enabled ? "" : ", and regulator.enabled is off");
}
