/* What the metric does at the two edges of a grid's first axis. */
#pragma once

#include "spacetime/spacetime.h"

/* Whether even light cannot enter the grid through that side, given the metric there: an edge
 * inside a horizon. */
static inline bool edge_is_trapped(int side, double lapse, double shift, double hx) {
    return (side == LOWER ? shift : -shift) > lapse / hx;
}

/* Why that side, if it is an outflow, may have set the fluid in motion by the time `until`; or
 * NULL. Its ghosts copy the edge, so they lack the gradients that a steady flow would have. */
const char *edge_doubt(const Spacetime *spacetime, const Axis *axis, int side, double until);
