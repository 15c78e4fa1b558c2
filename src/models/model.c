#include "models/model.h"

#include <stdlib.h>

#include "base/allocate.h"

const ModelInputs *model_inputs(const ModelKind *kind, const Keys *keys) {
    return kind->choose_inputs ? kind->choose_inputs(keys) : kind->inputs;
}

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

/* The rates of the relaxed variables carry over from step to step, so they are variables too. */
static void add_rates(Model *model) {
    model->transported = model->variables;
    for (int k = 0; k < model->relaxed.count; k++) {
        const Variable *relaxed = &model->variable[model->relaxed.first + k];
        Variable rate = {.parity = relaxed->parity};
        snprintf(rate.name, sizeof rate.name, "rate_%.10s", relaxed->name);
        model_add_variable(model, rate);
    }
}

bool model_create(Model *model, const ModelKind *kind, Space space, const ModelSetup *setup,
                  Error *error) {
    *model = (Model){.kind = kind,
                     .inputs = model_inputs(kind, setup->keys),
                     .space = space,
                     .variable = allocate(MAX_VARIABLES, sizeof(Variable)),
                     .auxiliary = allocate(MAX_AUXILIARIES, sizeof(Variable))};
    if (!kind->create(model, setup, error))
        return false;
    add_rates(model);
    return true;
}

void model_free(Model *model) {
    if (model->kind && model->kind->release)
        model->kind->release(model);
    free(model->parameters);
    free(model->variable);
    free(model->auxiliary);
}

void model_add_variable(Model *model, Variable variable) {
    model->variable[next_index(&model->variables, MAX_VARIABLES)] = variable;
    if (variable.total[0])
        next_index(&model->conserved, MAX_CONSERVED);
}

void model_add_auxiliary(Model *model, Variable variable) {
    model->auxiliary[next_index(&model->auxiliaries, MAX_AUXILIARIES)] = variable;
    model->shared_auxiliaries += variable.fluxes != 0;
}

const char *model_not_finite(const Model *model, const Batch *point) {
    for (int v = 0; v < model->variables; v++)
        if (!isfinite(square(point->q[v * point->stride])))
            return model->variable[v].name;
    return NULL;
}

void model_diagnose(const Model *model, const Batch *point, Text *text) {
    const char *name = model_not_finite(model, point);
    if (model->kind->diagnose)
        model->kind->diagnose(model, point, text);
    else
        text_append(text, "%s is not finite", name ? name : "a speed");
}
