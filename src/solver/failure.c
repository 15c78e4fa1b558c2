#include "solver/failure.h"

#include <stdlib.h>

#include "base/allocate.h"
#include "base/units.h"
#include "gpu/driver.h"

static void diagnose(const Level *level, Failure *failure) {
    const Stepper *stepper = &level->stepper;
    const Box interior = block_interior(&stepper->block);
    int *own = failure->index, index[3];
    stepper_scan(stepper, &stepper->state[0], &interior, &stepper->now, own);
    const Strip strip = {{own[0], own[1], own[2]}, 1};
    const Batch point = stepper_batch(stepper, &stepper->state[0], &strip, &stepper->now);
    for (int d = 0; d < 3; d++)
        index[d] = stepper->block.start[d] + own[d];
    Text text = {0};
    grid_describe_point(&stepper->block.grid, index, &text);
    text_append(&text, " (level %d, %.0f cells, step %.0f): ", level->depth,
                grid_cells(&stepper->block.grid), level->steps);
    model_diagnose(stepper->model, &point, &text);
    error_set(&failure->error, STATUS_FAILED, "unphysical state at t = %s, %s",
              shown('t', level->t).text, text.data);
    free(text.data);
}

Failure *failure_find(const Level *level) {
    Failure *found = allocate(1, sizeof *found);
    found->t = level->t;
    const Error *lost = level->gpu ? gpu_error(level->gpu) : NULL;
    found->external = lost || level->edges.fault;
    if (lost) {
        found->error = *lost;
    } else if (level->edges.fault) {
        found->error = *level->edges.fault;
        (void)locate(&found->error, "on a fixed boundary: ");
    } else {
        diagnose(level, found);
    }
    return found;
}

bool level_is_sound(Level *level, Error *error) {
    const Team *crew = &level->partition.crew;
    double earliest = level->failure ? -level->failure->t : -INFINITY;
    team_max(crew, &earliest, 1);
    if (isinf(earliest))
        return level->t + level->longest_step > level->t ||
               fail(error,
                    "at t = %s the time step has fallen to %s, below round-off: a source is too "
                    "stiff",
                    shown('t', level->t).text, shown('t', level->longest_step).text);
    if (level->failure && level->failure->t > -earliest) {
        free(level->failure);
        level->failure = NULL;
    }
    if (level->failure)
        *error = level->failure->error;
    return team_agree(crew, !level->failure, error);
}
