/* How the scheme's loops call a model.
 *
 * They work through a tile in chunks. For most models a chunk is the whole tile, and the calls go
 * through the model's kernels. The conformal closure is so cheap that the loads and stores around
 * it would cost as much again, so it is inlined on chunks of one vector: the same loops then keep
 * its results in registers, and their traffic overlaps its arithmetic. `inlined` is a constant. */
#pragma once

#include "models/bdnk/conformal.h"

typedef struct {
    const Model *model;
    bool inlined;
    int variables, chunk;
    Conformal conformal;
} Binding;

/* For one tile. */
INLINE Binding bind_model(const Model *model, bool inlined, const Batch *tile) {
    if (inlined)
        return (Binding){model, true, CONFORMAL_VARIABLES, LANES, conformal_of(model, tile)};
    return (Binding){.model = model, .variables = model->transported, .chunk = tile->n};
}

INLINE bool has_source(Binding b, int v) {
    return b.inlined ? v >= C_T : b.model->variable[v].sourced;
}

INLINE bool has_flux(Binding b, int v, int d) {
    return b.inlined ? v != C_T && v != C_X : b.model->variable[v].fluxes >> d & 1;
}

/* The chunk that starts at point `at` of a batch. */
INLINE Batch chunk_of(Binding b, Batch batch, int at) {
    return batch_from(batch, at, b.chunk);
}

INLINE void bound_flux(Binding b, Batch chunk, int d, Row *F, double *speed) {
    if (b.inlined)
        conformal_flux(b.conformal, chunk, F, speed);
    else
        b.model->kernels->flux(b.model, &chunk, d, F, speed);
}

INLINE void bound_source(Binding b, Batch chunk, Row *S) {
    if (b.inlined)
        conformal_source(b.conformal, chunk, S);
    else
        b.model->kernels->source(b.model, &chunk, S);
}
