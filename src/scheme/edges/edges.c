#include <stdlib.h>

#include "scheme/edges/rules.h"

static GhostRule *choose_rule(const Stepper *stepper, int d, int side) {
    const Block *block = &stepper->block;
    if (!block_at_edge(block, d, side))
        return NULL;
    switch (block->grid.axis[d].boundary[side]) {
    case PERIODIC:
        return block_is_split(block, d) ? NULL : periodic_rule;
    case REFLECTING:
        return mirror_rule;
    case FIXED:
    case ABSORBING:
        return fixed_rule;
    default:
        return d == 0 && stepper->model->space.spacetime.kind->depends_on_x ? curved_outflow_rule
                                                                            : outflow_rule;
    }
}

static int held_variables(const Model *model) {
    return model->variables + model->shared_auxiliaries;
}

Edges edges_create(const Stepper *stepper, const BoundaryData *data) {
    Edges edges = {.data = data, .time = NAN};
    for (int d = 0; d < stepper->block.grid.axes; d++)
        for (int side = LOWER; side <= UPPER; side++)
            edges.edge[d][side].rule = choose_rule(stepper, d, side);
    if (grid_has_fixed_boundary(&stepper->block.grid))
        edges.held = field_create(&stepper->block, held_variables(stepper->model));
    edges.layers = layers_create(&stepper->block, &edges.held);
    return edges;
}

void edges_free(Edges *edges) {
    field_free(&edges->held);
    free(edges->fault);
    layers_free(&edges->layers);
    if (edges->start_background)
        background_free(edges->start_background);
    for (int d = 0; d < 3; d++)
        for (int side = LOWER; side <= UPPER; side++)
            free(edges->edge[d][side].samples);
}

double edges_bytes(const Model *model, const Block *block) {
    return grid_has_fixed_boundary(&block->grid) ? field_bytes(block, held_variables(model)) : 0;
}

void edges_fill(const Edges *edges, const Stepper *stepper, const Field *field, GhostKind kind,
                const Instant *at) {
    for (int d = 0; d < stepper->block.grid.axes; d++)
        for (int side = LOWER; side <= UPPER; side++)
            if (edges->edge[d][side].rule)
                edges->edge[d][side].rule(
                    &(Ghosts){stepper, d, side, field, kind, at, &edges->held});
}
