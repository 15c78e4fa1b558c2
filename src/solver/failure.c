#include "solver/failure.h"

#include <stdlib.h>

#include "base/units.h"

bool level_find_unphysical(const Level *level, int index[3]) {
    const Stepper *stepper = &level->stepper;
    Box interior = block_interior(&stepper->block);
    return !isfinite(stepper_scan(stepper, &stepper->state[0], &interior, level->t, index).rate);
}

bool level_check(const Level *level, Error *error) {
    const Stepper *stepper = &level->stepper;
    if (level->fault) {
        *error = *level->fault;
        return locate(error, "on a fixed boundary: ");
    }
    int index[3];
    if (!level_find_unphysical(level, index))
        return true;
    double q[MAX_VARIABLES], x = stepper->x[index[0]];
    for (int v = 0; v < stepper->model->variables; v++)
        q[v] = *field_point(&stepper->state[0], v, index);
    for (int d = 0; d < 3; d++)
        index[d] += stepper->block.start[d];
    Text text = {0};
    grid_describe_point(&stepper->block.grid, index, &text);
    text_append(&text, " (level %d, %.0f cells, step %.0f): ", level->depth,
                grid_cells(&stepper->block.grid), level->steps);
    model_diagnose(stepper->model, (Place){level->t, x}, q, &text);
    error_set(error, STATUS_FAILED, "unphysical state at t = %s, %s", shown('t', level->t).text,
              text.data);
    free(text.data);
    return false;
}
