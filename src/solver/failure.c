#include "solver/failure.h"

#include <stdlib.h>

#include "base/units.h"

bool level_find_unphysical(const Level *level, int index[3]) {
    const Stepper *stepper = &level->stepper;
    Box interior = block_interior(&stepper->block);
    return !isfinite(
        stepper_scan(stepper, &stepper->state[0], &interior, &stepper->now, index).rate);
}

bool level_check(const Level *level, Error *error) {
    const Stepper *stepper = &level->stepper;
    if (level->edges.fault) {
        *error = *level->edges.fault;
        return locate(error, "on a fixed boundary: ");
    }
    int index[3];
    if (!level_find_unphysical(level, index))
        return true;
    const Strip strip = {{index[0], index[1], index[2]}, 1};
    const Batch point = stepper_batch(stepper, &stepper->state[0], &strip, &stepper->now);
    for (int d = 0; d < 3; d++)
        index[d] += stepper->block.start[d];
    Text text = {0};
    grid_describe_point(&stepper->block.grid, index, &text);
    text_append(&text, " (level %d, %.0f cells, step %.0f): ", level->depth,
                grid_cells(&stepper->block.grid), level->steps);
    model_diagnose(stepper->model, &point, &text);
    error_set(error, STATUS_FAILED, "unphysical state at t = %s, %s", shown('t', level->t).text,
              text.data);
    free(text.data);
    return false;
}
