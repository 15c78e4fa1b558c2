/* The initial state of every level. */
#include "initial/start.h"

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
    grid_describe_point(&ladder->partition.block.grid,
                        (int[]){(int)worst[1], (int)worst[2], (int)worst[3]}, notes);
    text_append(notes, ": unless you mean a jump there, use more grid.cells or smoother data\n");
}

bool initial_start(const InitialData *data, Ladder *ladder, Text *notes, Error *error) {
    Resolution resolution = {0};
    bool ok = true;
    for (int depth = 0; ok && depth < ladder->count; depth++) {
        Level *level = &ladder->level[depth];
        Box interior = block_interior(&level->stepper.block);
        ok = initial_state(data, &level->stepper, &interior, &level->stepper.now,
                           &level->stepper.state[0], depth == 0 ? &resolution : NULL, error);
        level_start(level);
    }
    if (!team_agree(ladder->team, ok, error))
        return false;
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
