/* A Runge-Kutta step of one block. It knows of other ranks only through an Exchange. */
#pragma once

#include "scheme/edges/edges.h"

/* Between the two halves of each exchange, the step goes on with other work. */
typedef struct {
    void *context;

    /* Together they fill the ghosts that other ranks own. */
    void (*send)(void *context, const Field *field);
    void (*receive)(void *context, const Field *field);

    /* Once in a step, as soon as Stepper.bounds are final. If these are NULL, the bounds say only
     * whether the state is physical. */
    void (*begin_reduction)(void *context);
    void (*end_reduction)(void *context);
} Exchange;

/* Readies a solution whose interior has been set: fills its ghosts, and finds its bounds. */
void step_prepare(Stepper *stepper, Edges *edges, const Exchange *exchange);

/* Takes a step, and leaves the solution ready for the next. t_next is t + dt, but for round-off. */
void step_take(Stepper *stepper, Edges *edges, const Exchange *exchange, double dt, double t_next);
