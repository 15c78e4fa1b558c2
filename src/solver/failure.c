#include "solver/failure.h"

#include <stdlib.h>

bool level_check(const Level *level, Error *error) {
    const Stepper *stepper = &level->stepper;
    if (level->fault) {
        *error = *level->fault;
        return locate(error, "on a fixed boundary: ");
    }
    int index[3];
    Box interior = block_interior(&stepper->block);
    if (isfinite(stepper_scan(stepper, &stepper->state[0], &interior, level->t, index).rate))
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
    error_set(error, STATUS_FAILED, "unphysical state at t = %.6g, %s", level->t, text.data);
    free(text.data);
    return false;
}
