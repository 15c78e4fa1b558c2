#include "solver/observe.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"
#include "solver/user_fields.h"

static void want(Selection *selection, const Observable *field) {
    selection->wanted[field->slot] = true;
    selection->gradients |= !(field->roles & POINTWISE);
}

int selection_add(Selection *selection, const Model *model, int field) {
    for (int k = 0; k < selection->count; k++)
        if (selection->field[k] == field)
            return k;
    const UserField *user = model->observable[field].user;
    for (int k = 0; user && k < user->inputs; k++)
        want(selection, &model->observable[user->field[k]]);
    if (!user)
        want(selection, &model->observable[field]);
    selection->field[selection->count] = field;
    return selection->count++;
}

Selection selection_of_role(const Model *model, unsigned roles) {
    Selection selection = {0};
    for (int f = 0; f < model->observables; f++)
        if (model->observable[f].roles & roles)
            selection_add(&selection, model, f);
    return selection;
}

static bool list_field(const Problem *problem, const char *key, const char *name, bool *listed,
                       Error *error) {
    const Model *model = &problem->model;
    Text names = {0};
    bool found = false;
    for (int f = 0; f < model->observables; f++) {
        const Observable *field = &model->observable[f];
        if (field->roles & INTERNAL)
            continue;
        text_append(&names, "%s%s", f ? ", " : "", field->name);
        if ((strcasecmp(name, "all") == 0 && !(field->roles & ON_REQUEST)) ||
            strcasecmp(name, field->name) == 0)
            found = listed[f] = true;
    }
    found = found || refuse_key(&problem->config.keys, key, error,
                                "this run has no field \"%s\"; it has %s", name, names.data);
    free(names.data);
    return found;
}

bool fields_from_key(const Problem *problem, const char *key, bool listed[MAX_SLOTS],
                     Error *error) {
    char *list = string_copy(keys_text(&problem->config.keys, key)), *rest;
    char *name = strtok_r(list, ", \t", &rest);
    bool ok = name || list_field(problem, key, list, listed, error);
    for (; ok && name; name = strtok_r(NULL, ", \t", &rest))
        ok = list_field(problem, key, name, listed, error);
    free(list);
    return ok;
}

void level_observe(const Level *level, const Selection *selection, const Strip *strip,
                   Observation *observation) {
    static const Row no_gradients[GRADIENT_ROWS];
    const Stepper *stepper = &level->stepper;
    const Model *model = stepper->model;
    Batch batch = stepper_batch(stepper, &stepper->state[0], strip, &stepper->now);
    batch.gradient = no_gradients[0];
    GradientKernel *differentiate = KERNEL_FOR(stepper->isa, differentiate);
    if (selection->gradients)
        differentiate(stepper, &stepper->state[0], &batch, observation->gradients);
    model->kernels->observe(model, &batch, selection->wanted, observation->slots);
    for (int k = 0; k < selection->count; k++) {
        const int f = selection->field[k];
        if (model->observable[f].user)
            user_field_evaluate(model, f, &stepper->block, strip, level->t, observation->slots);
        observation->field[k] = observation->slots[model->observable[f].slot];
    }
}

const Field *level_gather(const Level *level, const Selection *selection) {
    const Field *gathered = level_scratch(level);
    Box box = block_interior(&level->stepper.block);
    Observation observation;
    for (Strip strip = {0}; box_next_strip(&box, &strip);) {
        level_observe(level, selection, &strip, &observation);
        for (int k = 0; k < selection->count; k++)
            memcpy(field_point(gathered, k, strip.index), observation.field[k],
                   (size_t)strip.length * sizeof(double));
    }
    return gathered;
}
