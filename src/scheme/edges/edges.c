#include <stdlib.h>

#include "scheme/edges/edges.h"

static GhostRule choose_rule(const Block *block, int d, int side) {
    if (!block_at_edge(block, d, side))
        return NO_RULE;
    switch (block->grid.axis[d].boundary[side]) {
    case PERIODIC:
        return block_is_split(block, d) ? NO_RULE : PERIODIC_RULE;
    case REFLECTING:
        return MIRROR_RULE;
    case FIXED:
    case ABSORBING:
        return FIXED_RULE;
    default:
        return OUTFLOW_RULE;
    }
}

static int held_variables(const Model *model) {
    return model->variables + model->shared_auxiliaries;
}

Edges edges_create(const Stepper *stepper, const BoundaryData *data) {
    Edges edges = {.data = data, .time = NAN};
    for (int d = 0; d < stepper->block.grid.axes; d++)
        for (int side = LOWER; side <= UPPER; side++)
            edges.edge[d][side].rule = choose_rule(&stepper->block, d, side);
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
            apply_rule(edges->edge[d][side].rule,
                       &(Ghosts){stepper, d, side, block_rim(&stepper->block, d, side, 1), field,
                                 kind, at, &edges->held});
}
