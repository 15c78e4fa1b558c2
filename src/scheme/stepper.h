/* Advances one block in time. It knows nothing of other ranks: ghosts are its caller's business. */
#pragma once

#include "mesh/field.h"
#include "models/model.h"
#include "scheme/scheme.h"

/* A stage takes the block in bricks: whole rows, at most this many along each other axis. */
enum { BRICK = TILE / LANES };

/* In one dimension all stages take this many points in turn, while they are in the cache. */
enum { STRETCH = 16 * TILE };

/* The largest values of Kernels.bounds over the block. */
typedef struct {
    double crossing, rate, stiffness;
} Bounds;

typedef struct {
    const Model *model;
    Scheme scheme;
    Isa isa;
    Block block;
    double inverse_spacing[3];
    double *x, *x_faces; /* along the first axis, ghosts included: at points and upper faces */

    Field state[MAX_STAGES]; /* state[0] is the solution; the others are the stages' */
    Field auxiliary;         /* what the model derives from the latest state and its gradients */
    Field transverse;        /* the flux divergence along the second and third axes, on one brick */
    Row *H;                  /* the face fluxes of one tile */

    Bounds agreed; /* the largest over all ranks, which the caller sets before each step */
    Bounds bounds; /* of state[0], after a step */
    double outflow[MAX_CONSERVED]; /* of each conserved variable, through the block's share of the
                                      boundary */
    double repaired;               /* what repairs have added to the first of them */
    double stiff_steps; /* taken at second order, since the relaxation was too fast for more */
} Stepper;

Stepper stepper_create(const Model *model, const Scheme *scheme, const Block *block, Isa isa);
void stepper_free(Stepper *stepper);
double stepper_bytes(const Model *model, const Scheme *scheme, const Block *block);

/* The order of convergence to expect of the steps so far, on smooth flow. */
int stepper_order(const Stepper *stepper);

/* t_next is t + dt, but for round-off. */
typedef struct {
    double t, dt, t_next;
} Step;

/* The time that a stage's result is for. */
static inline double stage_result_time(const RungeKutta *method, Step step, int stage) {
    return stage + 1 < method->stages ? step.t + method->stage[stage + 1].time * step.dt
                                      : step.t_next;
}

/* How the ghosts of a field are filled. Between the two calls the stepper works on the interior. */
typedef struct {
    void *context;
    bool split[3]; /* whether messages travel along each axis */
    void (*send)(void *context, const Field *field);

    /* Also fills the edges of the grid, for the time t. The last call of a step is for state[0],
     * and by then Stepper.bounds are final. */
    void (*receive)(void *context, const Field *field, double t);
} Ghosts;

/* Readies a state[0] whose interior has been set: fills its ghosts, and finds its bounds. */
void stepper_prepare(Stepper *stepper, double t, const Ghosts *ghosts);

/* Takes one Runge-Kutta step, and leaves the state ready for the next. */
void stepper_step(Stepper *stepper, Step step, const Ghosts *ghosts);

/* The bounds over a box of a state. If they are infinite, invalid[3] (which may be NULL) is set to
 * the first point to blame. */
Bounds stepper_scan(const Stepper *stepper, const Field *state, const Box *box, double t,
                    int *invalid);

static inline Batch stepper_batch(const Stepper *stepper, const Field *field, const Strip *strip,
                                  double t) {
    return (Batch){
        strip->length, t,   stepper->x + strip->index[0], field_point(field, 0, strip->index),
        field->stride, NULL};
}

/* Gives a strip's batch the central differences of the model's differentiated variables, of the
 * scheme's order, in GRADIENT_ROWS rows. */
typedef void GradientKernel(const Stepper *stepper, const Field *field, Batch *batch, Row *rows);
GradientKernel KERNEL_COPIES(differentiate);

/* The length that a point stands for along axis d: by the trapezoidal rule, with which the scheme
 * conserves exactly what does not cross the boundary. */
double block_weight(const Block *block, int d, int i);

/* One stage on a box, from state[stage] to the next or, if it is the last, to state[0]. Along the
 * first axis the box starts at a multiple of LANES, and ends at one or with the block. */
typedef void StageKernel(Stepper *stepper, Step step, int stage, const Box *box);
StageKernel KERNEL_COPIES(advance_stage);
