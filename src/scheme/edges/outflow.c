/* Ghosts that let the fluid leave: copies of the edge. */
#include "scheme/edges/rules.h"
#include "spacetime/edges.h"

void outflow_rule(const Ghosts *ghosts) {
    copy_layers(ghosts, ghosts->field, edge_index(ghosts), 0, false);
    release_outgoing(ghosts, 1);
}

static bool is_trapped(const Ghosts *ghosts) {
    const Geometry g = geometry_in(instant_rows(ghosts->at, edge_index(ghosts)));
    return edge_is_trapped(ghosts->side, g.lapse, g.shift, g.h[1]);
}

/* Copied ghosts flatten the last cell, which under a lasting gradient drives X away from dC. Where
 * nothing can enter, the ghosts may continue the line instead; elsewhere that is unstable. */
static void extrapolate(const Ghosts *ghosts) {
    const Block *block = &ghosts->stepper->block;
    const int outward = outward_of(ghosts->side);
    for (int v = 0; v < ghosts->field->variables; v++)
        for (int k = 0; k < block->size[2]; k++)
            for (int j = 0; j < block->size[1]; j++) {
                double *q = field_at(ghosts->field, v, edge_index(ghosts), j, k);
                for (int g = 1; g <= block->halo; g++)
                    q[g * outward] = q[0] + g * (q[0] - q[-outward]);
            }
}

/* What is to be copied is what the normal observer sees. The densities hold the metric too. */
static void carry(const Ghosts *ghosts) {
    const Stepper *stepper = ghosts->stepper;
    const Box box = block_ghosts(&stepper->block, 0, ghosts->side, stepper->block.halo);
    for (size_t n = 0; n < box_points(&box); n++) {
        Strip ghost = {.length = 1};
        box_point(&box, n, ghost.index);
        const Batch to = stepper_batch(stepper, ghosts->field, &ghost, ghosts->at);
        const Batch from = batch_from(to, edge_index(ghosts) - ghost.index[0], 1);
        stepper->model->kind->carry(stepper->model, &from, &to,
                                    field_point(ghosts->field, 0, ghost.index));
    }
}

/* Across a metric that varies. A horizon may pass the edge while the run goes on. */
void curved_outflow_rule(const Ghosts *ghosts) {
    if (is_trapped(ghosts)) {
        extrapolate(ghosts);
        return;
    }
    copy_layers(ghosts, ghosts->field, edge_index(ghosts), 0, false);
    if (ghosts->kind == STATE_GHOSTS && ghosts->stepper->model->kind->carry)
        carry(ghosts);
    release_outgoing(ghosts, 1);
}
