#include "scheme/boundary.h"

#include "spacetime/edges.h"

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

/* A ghost layer, and the layer that it copies, as offsets from the block's first layer. */
typedef struct {
    ptrdiff_t to, from;
} Layer;

/* Along the first axis, all the layers of a row lie in one cache line. */
static void copy_ends(const Block *block, const Field *field, const Layer *layers, double sign,
                      const double *from, double *to) {
    for (int k = 0; k < block->size[2]; k++)
        for (int j = 0; j < block->size[1]; j++) {
            const ptrdiff_t row = j * field->step[1] + k * field->step[2];
            for (const Layer *layer = layers; layer < layers + block->halo; layer++)
                to[row + layer->to] = sign * from[row + layer->from];
        }
}

static void copy_rows(const Block *block, const Field *field, int d, const Layer *layers,
                      double sign, const double *from, double *to) {
    const int across = 3 - d, length = block->size[0];
    for (int n = 0; n < block->size[across]; n++)
        for (const Layer *layer = layers; layer < layers + block->halo; layer++) {
            const double *source = from + n * field->step[across] + layer->from;
            double *ghosts = to + n * field->step[across] + layer->to;
            for (int i = 0; i < length; i++)
                ghosts[i] = sign * source[i];
        }
}

static void fill_variable(const Block *block, int d, int side, unsigned parity, const Field *held,
                          const Field *field, int v) {
    const Boundary kind = block->grid.axis[d].boundary[side];
    const double sign = kind == REFLECTING && (parity >> d & 1) ? -1 : 1;
    Layer layers[MAX_HALO];
    for (int g = 0; g < block->halo; g++) {
        const int ghost = side == LOWER ? -1 - g : block->size[d] + g;
        layers[g] = (Layer){ghost * field->step[d],
                            source_layer(kind, block->size[d], side, ghost) * field->step[d]};
    }
    const double *source = field_at(kind == FIXED ? held : field, v, 0, 0, 0);
    if (d == 0)
        copy_ends(block, field, layers, sign, source, field_at(field, v, 0, 0, 0));
    else
        copy_rows(block, field, d, layers, sign, source, field_at(field, v, 0, 0, 0));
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

/* An outflow copies what the normal observer sees, not the densities, which hold the metric too. */
static void carry_side(const Stepper *stepper, int side, const Field *field, double t) {
    const Block *block = &stepper->block;
    const Box ghosts = block_ghosts(block, 0, side, block->halo);
    for (size_t n = 0; n < box_points(&ghosts); n++) {
        Strip ghost = {.length = 1};
        box_point(&ghosts, n, ghost.index);
        const Batch to = stepper_batch(stepper, field, &ghost, t);
        const Batch from =
            batch_from(to, (side == LOWER ? 0 : block->size[0] - 1) - ghost.index[0], 1);
        stepper->model->kind->carry(stepper->model, &from, &to, field_point(field, 0, ghost.index));
    }
}

/* The next value of a polynomial, from its last degree + 1 values, the latest first. */
static double continue_polynomial(const double *latest, int degree) {
    double next = 0, binomial = -1;
    for (int i = 0; i <= degree; i++) {
        binomial *= (double)(i - degree - 1) / (i + 1);
        next += binomial * latest[-i];
    }
    return next;
}

/* Corrects the ghosts beyond one point of an edge. */
static void release_column(const Stepper *stepper, int d, int outward, int degree,
                           const Field *field, double t, Strip ghost) {
    const Model *model = stepper->model;
    const Range relaxed = model->relaxed;
    double line[MAX_DIFFERENTIATED][3 * MAX_HALO], change[MAX_DIFFERENTIATED];
    for (int k = 0; k < relaxed.count; k++)
        for (int i = 0; i <= degree; i++)
            line[k][degree - i] =
                field_point(field, relaxed.first + k, ghost.index)[-i * outward * field->step[d]];
    for (int g = degree + 1; g <= degree + stepper->block.halo; g++) {
        ghost.index[d] += outward;
        double *q = field_point(field, relaxed.first, ghost.index), size = 0;
        for (int k = 0; k < relaxed.count; k++) {
            line[k][g] = continue_polynomial(&line[k][g - 1], degree);
            change[k] = line[k][g] - q[k * field->stride];
            size += fabs(change[k]);
        }
        if (size == 0)
            continue;
        const Batch batch = stepper_batch(stepper, field, &ghost, t);
        model->kernels.keep_outgoing(model, &batch, d, outward, change);
        for (int k = 0; k < relaxed.count; k++)
            q[k * field->stride] += change[k];
    }
}

/* If the fluxes hold gradients, a boundary must not hold back what leaves: the kink that it would
 * make comes back amplified, the more so the finer the grid. So that part of each ghost continues
 * the points before it: in a line at an outflow, and to the scheme's order where data are fixed. */
static void release_outgoing(const Stepper *stepper, int d, int side, const Field *field,
                             double t) {
    const Block *block = &stepper->block;
    const Boundary kind = block->grid.axis[d].boundary[side];
    const int degree =
        kind == FIXED ? fewer(2 * block->halo - 2, block->grid.axis[d].cells - 1) : 1;
    const Box edge = block_rim(block, d, side, 1);
    for (size_t n = 0; (kind == FIXED || kind == OUTFLOW) && n < box_points(&edge); n++) {
        Strip ghost = {.length = 1};
        box_point(&edge, n, ghost.index);
        release_column(stepper, d, side == LOWER ? -1 : 1, degree, field, t, ghost);
    }
}

static void fill_state_side(const Stepper *stepper, int d, int side, const Field *held,
                            const Field *field, double t) {
    const Model *model = stepper->model;
    const bool outflow = stepper->block.grid.axis[d].boundary[side] == OUTFLOW;
    for (int v = 0; v < field->variables; v++)
        fill_variable(&stepper->block, d, side, model->variable[v].parity, held, field, v);
    if (d == 0 && outflow && model->space.spacetime.kind->depends_on_x && model->kind->carry)
        carry_side(stepper, side, field, t);
    if (model->kernels.keep_outgoing)
        release_outgoing(stepper, d, side, field, t);
}

static void fill_auxiliary_side(const Stepper *stepper, int d, int side, const Field *held,
                                const Field *field) {
    Field fixed = *field;
    if (stepper->block.grid.axis[d].boundary[side] == FIXED)
        fixed.origin = field_at(held, stepper->model->variables, 0, 0, 0);
    const Variable *auxiliary = stepper->model->auxiliary;
    for (int v = 0; v < field->variables; v++)
        if (auxiliary[v].fluxes >> d & 1)
            fill_variable(&stepper->block, d, side, auxiliary[v].parity, &fixed, field, v);
}

void boundaries_fill(const Stepper *stepper, const Field *held, const Field *field, double t) {
    const Block *block = &stepper->block;
    for (int d = 0; d < block->grid.axes; d++)
        for (int side = LOWER; side <= UPPER; side++) {
            const Axis *axis = &block->grid.axis[d];
            const bool is_split = block->size[d] < axis->cells;
            if (!block_at_edge(block, d, side) || (axis_periodic(axis) && is_split))
                continue;
            if (d == 0 && axis->boundary[side] == OUTFLOW &&
                edge_is_trapped(&stepper->model->space.spacetime, axis, side, t))
                extrapolate_side(block, side, field);
            else if (field->origin == stepper->auxiliary.origin)
                fill_auxiliary_side(stepper, d, side, held, field);
            else
                fill_state_side(stepper, d, side, held, field, t);
        }
}
