#include "scheme/boundary.h"

/* The layer that a ghost layer copies. The grid's end points lie on the boundary itself. */
static int source_layer(Boundary kind, int size, int side, int ghost) {
    int edge = side == LOWER ? 0 : size - 1;
    switch (kind) {
    case PERIODIC:
        return side == LOWER ? ghost + size : ghost - size;
    case REFLECTING:
        return 2 * edge - ghost;
    case FIXED:
        return ghost;
    default:
        return edge;
    }
}

static void fill_side(const Variable *variables, const Block *block, int d, int side,
                      const Field *held, const Field *field) {
    const Boundary kind = block->grid.axis[d].boundary[side];
    if (kind == PERIODIC && block->size[d] < block->grid.axis[d].cells)
        return;
    const Field *from = kind == FIXED ? held : field;
    const Box ghosts = block_ghosts(block, d, side, block->halo);
    const int length = ghosts.to[0] - ghosts.from[0];
    ptrdiff_t offset[MAX_HALO] = {0}; /* from a ghost to its source, by layer */
    for (int layer = 0, ghost = ghosts.from[d]; layer < block->halo; layer++, ghost++)
        offset[layer] = (source_layer(kind, block->size[d], side, ghost) - ghost) * field->step[d];
    for (int v = 0; v < field->variables; v++) {
        double sign = kind == REFLECTING && (variables[v].parity >> d & 1) ? -1 : 1;
        for (int k = ghosts.from[2]; k < ghosts.to[2]; k++)
            for (int j = ghosts.from[1]; j < ghosts.to[1]; j++) {
                double *row = field_at(field, v, ghosts.from[0], j, k);
                const double *source = field_at(from, v, ghosts.from[0], j, k);
                const ptrdiff_t across = d == 0 ? 0 : offset[(d == 1 ? j : k) - ghosts.from[d]];
                for (int i = 0; i < length; i++)
                    row[i] = sign * source[i + (d == 0 ? offset[i] : across)];
            }
    }
}

/* Copied ghosts flatten the last cell, which under a lasting gradient drives X away from dC. Where
 * nothing can enter, the ghosts may continue the line instead; elsewhere that is unstable. */
static void extrapolate_side(const Block *block, int side, const Field *field) {
    const int edge = side == LOWER ? 0 : block->size[0] - 1, outward = side == LOWER ? -1 : 1;
    for (int v = 0; v < field->variables; v++)
        for (int k = 0; k < block->size[2]; k++)
            for (int j = 0; j < block->size[1]; j++) {
                double *q = field_at(field, v, edge, j, k);
                for (int g = 1; g <= block->halo; g++)
                    q[g * outward] = q[0] + g * (q[0] - q[-outward]);
            }
}

void boundaries_fill(const Stepper *stepper, const Field *held, const Field *field, double t) {
    (void)t;
    const Model *model = stepper->model;
    const Block *block = &stepper->block;
    const bool auxiliary = field->origin == stepper->auxiliary.origin;
    Field fixed = held && held->memory ? *held : *field;
    if (auxiliary && held && held->memory)
        fixed.origin += model->variables * fixed.stride;
    for (int d = 0; d < block->grid.axes; d++)
        for (int side = LOWER; side <= UPPER; side++) {
            const Axis *axis = &block->grid.axis[d];
            if (!block_at_edge(block, d, side))
                continue;
            if (d == 0 && axis->boundary[side] == OUTFLOW &&
                spacetime_traps(&model->space.spacetime, axis, side))
                extrapolate_side(block, side, field);
            else
                fill_side(auxiliary ? model->auxiliary : model->variable, block, d, side, &fixed,
                          field);
        }
}
