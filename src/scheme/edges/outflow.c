/* Ghosts that let the fluid leave: copies of the edge. */
#include "scheme/edges/rules.h"
#include "spacetime/edges.h"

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
        for (int k = ghosts->edge.from[2]; k < ghosts->edge.to[2]; k++)
            for (int j = ghosts->edge.from[1]; j < ghosts->edge.to[1]; j++) {
                double *q = field_at(ghosts->field, v, edge_index(ghosts), j, k);
                for (int g = 1; g <= block->halo; g++)
                    q[g * outward] = q[0] + g * (q[0] - q[-outward]);
            }
}

/* What is to be copied is what the normal observer sees. The densities hold the metric too. */
static void carry(const Ghosts *ghosts) {
    const Stepper *stepper = ghosts->stepper;
    Box box = ghosts->edge;
    box.from[0] += ghosts->side == LOWER ? -stepper->block.halo : 1;
    box.to[0] = box.from[0] + stepper->block.halo;
    for (size_t n = 0; n < box_points(&box); n++) {
        Strip ghost = {.length = 1};
        box_point(&box, n, ghost.index);
        const Batch to = stepper_batch(stepper, ghosts->field, &ghost, ghosts->at);
        const Batch from = batch_from(to, edge_index(ghosts) - ghost.index[0], 1);
        model_of(stepper)->kind->carry(model_of(stepper), &from, &to,
                                       field_point(ghosts->field, 0, ghost.index));
    }
}

/* Across a metric that varies, a horizon may pass the edge while the run goes on. */
void outflow_rule(const Ghosts *ghosts) {
    const Model *model = model_of(ghosts->stepper);
    const bool varies = ghosts->d == 0 && model->space.spacetime.kind->depends_on_x;
    if (varies && is_trapped(ghosts)) {
        extrapolate(ghosts);
        return;
    }
    copy_layers(ghosts, ghosts->field, edge_index(ghosts), 0, false);
    if (varies && ghosts->kind == STATE_GHOSTS && model->kind->carry)
        carry(ghosts);
    release_outgoing(ghosts, 1);
}
