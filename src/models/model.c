#include "models/model.h"

#include <stdlib.h>

#include "base/allocate.h"

Space space_create(const Grid *grid, bool transverse_flow, Spacetime spacetime) {
    const Axis *axis = grid->axis;
    return (Space){.axes = grid->axes,
                   .velocities = transverse_flow ? 3 : grid->axes,
                   .coordinate = {axis[0].coordinate, axis[1].coordinate, axis[2].coordinate},
                   .spacetime = spacetime};
}

char space_letter(const Space *space, int a) {
    return "txyz"[a == 0 ? 0 : 1 + space->coordinate[a - 1]];
}

bool refuse_input(InputFault *fault, int input, const char *what, double value, const char *rule) {
    *fault = (InputFault){.input = input, .what = what, .value = value};
    snprintf(fault->rule, sizeof fault->rule, "%s", rule);
    return false;
}

bool model_create(Model *model, const ModelKind *kind, Space space, const ModelSetup *setup,
                  Error *error) {
    *model = (Model){.kind = kind, .space = space};
    bool ok = kind->create(model, setup, error);
    model->transported = model->variables;
    return ok;
}

void model_free(Model *model) {
    if (model->kind && model->kind->release)
        model->kind->release(model);
    free(model->parameters);
}

void model_add_variable(Model *model, Variable variable) {
    model->variable[next_index(&model->variables, MAX_VARIABLES)] = variable;
    if (variable.total[0])
        next_index(&model->conserved, MAX_CONSERVED);
}

const char *model_not_finite(const Model *model, const double *q) {
    for (int v = 0; v < model->variables; v++)
        if (!isfinite(square(q[v])))
            return model->variable[v].name;
    return NULL;
}

void model_diagnose(const Model *model, Place place, const double *q, Text *text) {
    const char *name = model_not_finite(model, q);
    if (model->kind->diagnose)
        model->kind->diagnose(model, place, q, text);
    else
        text_append(text, "%s is not finite. Try a smaller scheme.cfl", name ? name : "a speed");
}
