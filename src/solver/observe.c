#include "solver/observe.h"

#include <string.h>

int selection_add(Selection *selection, const Model *model, int field) {
    for (int k = 0; k < selection->count; k++)
        if (selection->field[k] == field)
            return k;
    selection->wanted[model->observable[field].slot] = true;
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

void level_observe(const Level *level, const Selection *selection, const Strip *strip,
                   Observation *observation) {
    static const Row no_gradients[GRADIENT_ROWS];
    const Stepper *stepper = &level->stepper;
    const Model *model = stepper->model;
    const int *size = stepper->block.size;
    Batch batch = stepper_batch(stepper, &stepper->state[0], strip, level->t);
    batch.gradient = no_gradients[0];
    if (strip->index[1] < size[1] && strip->index[2] < size[2])
        KERNEL_FOR(stepper->isa, differentiate)
        (stepper, &stepper->state[0], &batch, observation->gradients);
    model->kernels.observe(model, &batch, selection->wanted, observation->slots);
    for (int k = 0; k < selection->count; k++)
        observation->field[k] = observation->slots[model->observable[selection->field[k]].slot];
}

const Field *level_gather(const Level *level, const Selection *selection) {
    const Stepper *stepper = &level->stepper;
    const Field *gathered = &stepper->state[1];
    Box box = block_interior(&stepper->block);
    for (int d = 0; d < stepper->block.grid.axes; d++)
        box.to[d]++;
    Observation observation;
    for (Strip strip = {0}; box_next_strip(&box, &strip);) {
        level_observe(level, selection, &strip, &observation);
        for (int k = 0; k < selection->count; k++)
            memcpy(field_point(gathered, k, strip.index), observation.field[k],
                   (size_t)strip.length * sizeof(double));
    }
    return gathered;
}
