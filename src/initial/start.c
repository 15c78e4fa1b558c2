/* The initial state of every level. */
#include "initial/start.h"

#include <stdlib.h>

#include "base/allocate.h"
#include "initial/initial_keys.h"
#include "initial/initial_state.h"

/* Second-order differences are 5% off on a sine wave of eleven points. */
static void warn_if_unresolved(const Ladder *ladder, Resolution resolution, Text *notes) {
    double worst[] = {resolution.error, resolution.index[0], resolution.index[1],
                      resolution.index[2]};
    team_pick_largest(ladder->team, worst, 4);
    team_max(ladder->team, &resolution.change, 1);
    if (!(worst[0] > 0.05 * resolution.change))
        return;
    text_append(notes, "warning: the %s does not resolve the initial data near ",
                ladder->count > 1 ? "coarsest grid" : "grid");
    grid_describe_point(&ladder->problem->config.grid,
                        (int[]){(int)worst[1], (int)worst[2], (int)worst[3]}, notes);
    text_append(notes, ": unless you mean a jump there, use more grid.cells or smoother data\n");
}

static bool fill_block(const InitialData *data, const Stepper *stepper, Resolution *resolution,
                       Error *error) {
    const Box interior = block_interior(&stepper->block);
    return block_is_empty(&stepper->block) || initial_state(data, stepper, &interior, &stepper->now,
                                                            &stepper->state[0], resolution, error);
}

/* A host program may have its data only around a rank's block of the finest level. So a coarser
 * level's state is made there, and sent to its crew. */
static bool fill_under(const InitialData *data, const Level *finest, const Level *level,
                       Resolution *resolution, Error *error) {
    const Stepper *own = &level->stepper;
    const Block block = block_coarsen(&finest->stepper.block, finest->depth - level->depth);
    const Box made = block_interior(&block), wanted = block_interior(&own->block);
    Stepper stepper = stepper_create(own->model, &own->scheme, &block, own->isa, level->t);
    const bool ok = fill_block(data, &stepper, resolution, error);
    Transfer *transfer =
        transfer_create(level->team, slab_of_block(&block), slab_of_block(&own->block));
    for (int v = 0; v < own->model->variables; v++) {
        double *values = allocate(box_points(&made), sizeof *values);
        field_pack(&stepper.state[0], v, &made, values);
        values = transfer_move(transfer, values);
        field_unpack(&own->state[0], v, &wanted, values);
        free(values);
    }
    transfer_free(transfer);
    stepper_free(&stepper);
    return ok;
}

bool initial_start(const InitialData *data, Ladder *ladder, Text *notes, Error *error) {
    Resolution resolution = {0};
    const Level *finest = ladder_finest(ladder);
    for (Level *level = ladder->level; level <= finest; level++) {
        Resolution *noted = level->depth == 0 ? &resolution : NULL;
        const bool ok = data->callback && level != finest
                            ? fill_under(data, finest, level, noted, error)
                            : fill_block(data, &level->stepper, noted, error);
        if (!team_agree(ladder->team, ok, error))
            return false;
        level_start(level);
    }
    /* An event's edge against the vacuum is steep on any grid. */
    if (!data->file || !data->file->is_whole_event)
        warn_if_unresolved(ladder, resolution, notes);
    return true;
}

static bool fill_ghosts(const void *data, const Stepper *stepper, const Box *box, const Instant *at,
                        const Field *field, Error *error) {
    return initial_state(data, stepper, box, at, field, NULL, error);
}

BoundaryData initial_boundary(const InitialData *data) {
    if (!initial_has_formulas(&data->config->keys))
        return (BoundaryData){0};
    return (BoundaryData){fill_ghosts, data, initial_data_depends_on_time(data)};
}
