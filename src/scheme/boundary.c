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

static void copy_layer(const Box *layer, const Field *from, ptrdiff_t offset, const Field *to,
                       int v, double sign) {
    for (int k = layer->from[2]; k < layer->to[2]; k++)
        for (int j = layer->from[1]; j < layer->to[1]; j++)
            for (int i = layer->from[0]; i < layer->to[0]; i++)
                *field_at(to, v, i, j, k) = sign * field_at(from, v, i, j, k)[offset];
}

static void fill_side(const Model *model, const Block *block, int d, int side, const Field *held,
                      const Field *field) {
    Boundary kind = block->grid.axis[d].boundary[side];
    if (kind == PERIODIC && block->size[d] < block->grid.axis[d].cells)
        return;
    const Field *from = kind == FIXED ? held : field;
    Box ghosts = block_ghosts(block, d, side, block->halo), layer = ghosts;
    for (int ghost = ghosts.from[d]; ghost < ghosts.to[d]; ghost++) {
        layer.from[d] = ghost;
        layer.to[d] = ghost + 1;
        ptrdiff_t offset =
            (source_layer(kind, block->size[d], side, ghost) - ghost) * field->step[d];
        for (int v = 0; v < model->variables; v++) {
            bool odd = kind == REFLECTING && (model->variable[v].parity >> d & 1);
            copy_layer(&layer, from, offset, field, v, odd ? -1 : 1);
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

void boundary_fill(const Model *model, const Block *block, const Field *held, const Field *field) {
    for (int d = 0; d < block->grid.axes; d++)
        for (int side = LOWER; side <= UPPER; side++) {
            const Axis *axis = &block->grid.axis[d];
            if (!block_at_edge(block, d, side))
                continue;
            if (d == 0 && axis->boundary[side] == OUTFLOW &&
                spacetime_traps(&model->physics.spacetime, axis, side))
                extrapolate_side(block, side, field);
            else
                fill_side(model, block, d, side, held, field);
        }
}
