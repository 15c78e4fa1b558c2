/* The auxiliary variables, which a model derives from its state and the gradients of that. */
#include <string.h>

#include "scheme/stepper.h"

static Batch with_gradients(const Stepper *stepper, const Field *state, const Strip *strip,
                            double t, Row *gradients) {
    Batch batch = stepper_batch(stepper, state, strip, t);
    KERNEL_FOR(stepper->isa, differentiate)(stepper, state, &batch, gradients);
    return batch;
}

static void close_strip(const Stepper *stepper, const Strip *strip, const Batch *batch) {
    const Model *model = stepper->model;
    ALIGNED Row auxiliary[MAX_AUXILIARIES];
    model->kernels.close(model, batch, auxiliary);
    for (int k = 0; k < model->auxiliaries; k++)
        memcpy(field_point(&stepper->auxiliary, k, strip->index), auxiliary[k],
               (size_t)strip->length * sizeof(double));
}

void stepper_close(const Stepper *stepper, const Field *state, const Box *box, double t) {
    unsigned mode = flush_subnormals();
    ALIGNED Row gradients[GRADIENT_ROWS];
    for (Strip strip = {0}; box_next_strip(box, &strip);) {
        Batch batch = with_gradients(stepper, state, &strip, t, gradients);
        close_strip(stepper, &strip, &batch);
    }
    restore_subnormals(mode);
}

/* Lagrange's weight of the nth of `count` points from the edge, for one `beyond` it. */
static double extrapolation_weight(int count, int n, int beyond) {
    double weight = 1;
    for (int k = 0; k < count; k++)
        weight *= k == n ? 1 : (double)(beyond + k) / (k - n);
    return weight;
}

/* From the halo's worth of layers inside the edge, for ghosts that lie equally far beyond it. */
static void extrapolate_gradients(const Stepper *stepper, const Field *state, Strip ghosts, int d,
                                  int side, Row *gradients) {
    const Block *block = &stepper->block;
    const int edge = side == LOWER ? 0 : block->size[d] - 1, inward = side == LOWER ? 1 : -1;
    const int beyond = (edge - ghosts.index[d]) * inward;
    ALIGNED Row inside[GRADIENT_ROWS];
    for (int n = 0; n < block->halo; n++) {
        Strip layer = ghosts;
        layer.index[d] = edge + n * inward;
        Batch batch = {
            .n = layer.length, .q = field_point(state, 0, layer.index), .stride = state->stride};
        KERNEL_FOR(stepper->isa, differentiate)(stepper, state, &batch, inside);
        const double weight = extrapolation_weight(block->halo, n, beyond);
        for (int e = 0; e < block->grid.axes; e++)
            for (int k = 0; k < stepper->model->differentiated.count; k++) {
                const int row = e * MAX_DIFFERENTIATED + k;
                for (int i = 0; i < padded(ghosts.length); i++)
                    gradients[row][i] = (n ? gradients[row][i] : 0) + weight * inside[row][i];
            }
    }
}

void stepper_close_ghosts(const Stepper *stepper, const Field *state, int d, int side, double t) {
    const Box ghosts = block_ghosts(&stepper->block, d, side, stepper->block.halo);
    ALIGNED Row gradients[GRADIENT_ROWS];
    for (int at = ghosts.from[d]; at < ghosts.to[d]; at++) {
        Box layer = ghosts;
        layer.from[d] = at;
        layer.to[d] = at + 1;
        for (Strip strip = {0}; box_next_strip(&layer, &strip);) {
            Batch batch = stepper_batch(stepper, state, &strip, t);
            extrapolate_gradients(stepper, state, strip, d, side, gradients);
            batch.gradient = gradients[0];
            close_strip(stepper, &strip, &batch);
        }
    }
}
