#include "models/primitive/primitive.h"

#include "models/baryons/baryons.h"
#include "models/star/star.h"

void primitive_add_variables(Model *model) {
    static const Variable first[] = {[NEUTRAL] = {"ln_T", .sourced = true},
                                     [BARYONS] = {"ln_P_by_4", .sourced = true},
                                     [COLD] = {"ln_h", .sourced = true}};
    const Fluid *fluid = model->fluid;
    model_add_variable(model, first[fluid->matter]);
    for (int d = 0; d < model->space.velocities; d++) {
        Variable u = {
            .name = {'u', space_letter(&model->space, 1 + d)}, .parity = 1U << d, .sourced = true};
        model_add_variable(model, u);
    }
    if (fluid->matter == BARYONS)
        model_add_variable(model, fluid->dense.is_gas ? (Variable){"ln_n", .sourced = true}
                                                      : (Variable){"asinh_alpha", .sourced = true});
}

/* The c and r of cut_kernel.c. */
static void add_cut(Model *model) {
    model->diffused = (Range){model->variables, 1};
    model_add_variable(model, (Variable){.name = "cut", .sourced = true, .optional = true});
    model_add_variable(model, (Variable){.name = "cut_inflow", .sourced = true, .optional = true});
}

void primitive_complete(Model *model) {
    const Shape s = shape_of(model);
    const Layout layout = layout_for(s);
    model->faces =
        (Faces){LIMIT_PRIMITIVES, .cone = {0, layout.densities},
                .guards_limiters = model->fluid->regulator.enabled || model->fluid->dense.is_gas};
    model->relaxed = (Range){layout.primitives, model->variables - layout.primitives};
    if (model->fluid->regulator.cuts_gradients)
        add_cut(model);
    model->differentiated = (Range){layout.primitives, model->variables - layout.primitives};
    for (int a = 0; a <= s.axes; a++)
        for (int b = a; b <= s.velocities; b++) {
            const unsigned first = 1U << a >> 1, second = 1U << b >> 1; /* their axes, if any */
            model_add_auxiliary(model, (Variable){.parity = first ^ second,
                                                  .fluxes = a ? first | second : ALL_AXES});
        }
    for (int a = 0; has_baryons(s) && a <= s.axes; a++) {
        const unsigned axis = 1U << a >> 1;
        model_add_auxiliary(model, (Variable){.parity = axis, .fluxes = a ? axis : ALL_AXES});
    }
    if (is_cold(s))
        model_add_auxiliary(model, (Variable){.fluxes = ALL_AXES});
    while (model->auxiliaries < auxiliaries_for(s).rates + model->differentiated.count)
        model_add_auxiliary(model, (Variable){0});
}

void primitive_diagnose(const Model *model, const Batch *point, Text *text) {
    const double T = exp(*variable_at(point, layout_of(model).primitives, 0));
    if (model->fluid->matter == BARYONS)
        baryons_diagnose(model, point, text);
    else if (model->fluid->matter == COLD)
        star_diagnose(model, point, text);
    else if (!model_not_finite(model, point))
        fluid_explain_temperature(model->fluid, T, text);
    else
        text_append(text,
                    "the implicit solve has found no temperature and velocity for the energy and "
                    "momentum%s",
                    model->fluid->regulator.enabled ? "" : ", and regulator.enabled is off");
}
