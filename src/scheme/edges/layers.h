/* The layers inside absorbing edges. They add to every transported variable the source
 *     d_t q = ... - sigma (q - q0),
 * with q0 the state that a fixed edge would hold there. As sigma is smooth, so is the solution, and
 * what reaches the edge itself has died away. */
#pragma once

#include "scheme/stepper.h"

typedef struct Layers {
    double time;  /* that `target` and `sigma` are for, or NaN */
    Field target; /* q0, in memory that is not its own */
    Box between;  /* block_between_layers */

    /* At the block's points along each axis: its share of sigma, and the derivative of that. These
     * and the weights are NULL if no layer reaches the block. */
    double *sigma[3], *slope[3];
    double *weight; /* block_weight along the first axis */
} Layers;

Layers layers_create(const Block *block, const Field *target);
void layers_free(Layers *layers);

/* Their points on one side of axis d. The parts are disjoint, and may be empty. */
Box layers_part(const Block *block, int d, int side);

/* Sets sigma for that time. The caller sets the target. */
void layers_set_time(Layers *layers, const Stepper *stepper, double t);

/* The step's bound. RK2 is stable up to rate dt = 2, which the sources share with the fluxes'
 * dissipation, of up to twice Bounds.crossing, and with sigma, of up to once that. */
static inline double layers_longest_step(double crossing, double rate) {
    return 2 / (rate + 3 * crossing);
}

/* Adds their source to a stage's result on a strip, and counts it as outflow. */
void KERNEL(absorb)(const Stage *stage, const Strip *strip);
