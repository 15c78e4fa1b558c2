/* What the ghost rules share. */
#pragma once

#include "scheme/edges/edges.h"

void outflow_rule(const Ghosts *ghosts);

/* The direction of the ghosts, 1 or -1, and the index of the block's last layer before them. */
static inline int outward_of(int side) {
    return side == LOWER ? -1 : 1;
}

static inline int edge_index(const Ghosts *ghosts) {
    return ghosts->side == LOWER ? 0 : ghosts->stepper->block.size[ghosts->d] - 1;
}

/* Sets the gth ghost layer, from 1, to the layer first + g step of a source that is laid out like
 * the field. If it is `mirrored`, odd variables change their signs. */
void copy_layers(const Ghosts *ghosts, const Field *source, int first, int step, bool mirrored);

/* For open edges, if the model has Kernels.keep_outgoing: what leaves continues the polynomial of
 * this degree through the points before it. */
void release_outgoing(const Ghosts *ghosts, int degree);
