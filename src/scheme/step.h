/* A Runge-Kutta step of one block. It knows of other ranks only through an Exchange, and of where
 * the kernels run only through a Device. */
#pragma once

#include "scheme/edges/edges.h"

/* Between the two halves of each exchange, the step goes on with other work. */
typedef struct {
    void *context;

    /* Together they fill the ghosts that other ranks own. */
    void (*send)(void *context, const Field *field);
    void (*receive)(void *context, const Field *field);

    /* Completes an array over the whole first axis, of which each rank has set its own part. */
    void (*gather)(void *context, double *values);

    /* Once in a step, as soon as Stepper.bounds are final. If these are NULL, the bounds say only
     * whether the state is physical. */
    void (*begin_reduction)(void *context);
    void (*end_reduction)(void *context);
} Exchange;

/* What runs the phases of a stage, and has the fields that they work on. */
typedef struct Device Device;

typedef void Phase(Device *device, const Stage *stage, const Box *box);

struct Device {
    Phase *advance; /* takes a box through the stage */
    Phase *close;   /* sets the auxiliary variables of its result */

    /* edges_fill, for its result. */
    void (*fill_edges)(Device *device, const Stage *stage, const Edges *edges, const Field *field,
                       GhostKind kind);
};

/* The rank's own core. */
extern Device processor;

/* Readies a solution whose interior has been set: fills its ghosts, and finds its bounds. */
void step_prepare(Stepper *stepper, Edges *edges, const Exchange *exchange, Device *device);

/* Takes a step, and leaves the solution ready for the next. t_next is t + dt, but for round-off. */
void step_take(Stepper *stepper, Edges *edges, const Exchange *exchange, Device *device, double dt,
               double t_next);
