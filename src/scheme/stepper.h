/* One block's state, and the kernels that advance it. step.h puts them in order. */
#pragma once

#include "mesh/field.h"
#include "models/model.h"
#include "scheme/scheme.h"

/* A stage takes the block in bricks: whole rows, at most this many along each other axis. */
enum { BRICK = TILE / LANES };

/* In one dimension all stages take this many points in turn, while they are in the cache. */
enum { STRETCH = 16 * TILE };

/* The largest values over the block of the rows of Kernels.bounds. The rate also counts the
 * expansion of the metric, and Model.least_rate. */
typedef struct {
    double crossing, rate, relaxation, damping;
} Bounds;

typedef struct {
    const Model *model;
    Scheme scheme;
    Isa isa;
    Block block;
    double inverse_spacing[3];
    double *x, *x_faces; /* along the first axis, ghosts included: at points and upper faces */

    Background *background;
    Instant now; /* of the solution */

    Gravity *gravity; /* of a star, or NULL. It writes the Background's one instant */
    Surface surface;
    double central_time; /* the proper time that has passed at its centre */

    Field state[MAX_STAGES]; /* state[0] is the solution; the others are the stages' */
    Field auxiliary;         /* what the model derives from the latest state and its gradients */
    Field transverse;        /* the flux divergence along the second and third axes, on one brick */
    double *upper_area, *lower_area; /* around a centre: of each cell's faces, over its volume */
    Row *H;                          /* the face fluxes of one tile */

    void (*poll)(void); /* if set, the kernels call it every BRICK rows, so that messages travel */

    Bounds agreed; /* the largest over all ranks, which the caller sets before each step */
    Bounds bounds; /* of state[0], after a step */
    double outflow[MAX_CONSERVED]; /* of each conserved variable, through the block's share of the
                                      boundary */
    double departed[DEPARTURES];   /* summed over the block and the steps */
    double damping;                /* of the step in hand */
    bool stiff;                    /* the step in hand takes the relaxation implicitly */
    double stiff_steps; /* taken at second order, since the relaxation was too fast for more */
} Stepper;

/* For the kernels. A GPU's are compiled for one model, whose members are then constants. */
INLINE const Model *model_of(const Stepper *stepper) {
#ifdef KERNEL_THREADS
    extern const Model plan_model;
    return (void)stepper, &plan_model;
#else
    return stepper->model;
#endif
}

Stepper stepper_create(const Model *model, const Scheme *scheme, const Block *block, Isa isa,
                       double t);
void stepper_free(Stepper *stepper);
double stepper_bytes(const Model *model, const Scheme *scheme, const Block *block);

/* The order of convergence to expect of the steps so far, on smooth flow. */
int stepper_order(const Stepper *stepper);

/* The geometry at another time than the solution's. It lasts until three more have been asked for.
 */
Instant stepper_instant(const Stepper *stepper, double t);

/* The bounds over a box of a state. If they are infinite, invalid[3] (which may be NULL) is set to
 * the first point to blame. */
Bounds stepper_scan(const Stepper *stepper, const Field *state, const Box *box, const Instant *at,
                    int *invalid);

static inline Batch stepper_batch(const Stepper *stepper, const Field *field, const Strip *strip,
                                  const Instant *at) {
    const double *q = field_point(field, 0, strip->index);
    const Field *auxiliary = &stepper->auxiliary;
    return (Batch){.n = strip->length,
                   .q = q,
                   .stride = field->stride,
                   .auxiliary = auxiliary->origin ? field_point(auxiliary, 0, strip->index) : q,
                   .geometry = instant_rows(at, strip->index[0]),
                   .damping = stepper->damping,
                   .surface = stepper->surface};
}

/* Sets a strip of a field by Kernels.initial, from MAX_SAMPLES rows of samples that are followed by
 * GRADIENT_ROWS of their gradients. */
void stepper_set_strip(const Stepper *stepper, const Field *field, const Strip *strip,
                       const Instant *at, Row *samples);

/* Running maxima of the bounds, for each lane. Start from {0}. */
typedef struct {
    ALIGNED double lane[BOUNDS][LANES];
} Maxima;

/* Takes in a batch, and leaves its own values in `rows`. */
typedef void RaiseKernel(const Stepper *stepper, const Batch *batch, Row *rows, Maxima *maxima);
RaiseKernel KERNEL_COPIES(raise_bounds);

/* The same, but all that it must find is whether the rate is infinite. */
RaiseKernel KERNEL_COPIES(check_state);
Bounds fold_bounds(const Model *model, const Maxima *maxima, Bounds before);

/* Sets the auxiliary field on a strip, from a state whose ghosts are filled. */
typedef void ClosureKernel(const Stepper *stepper, const Field *state, const Strip *strip,
                           const Instant *at);
ClosureKernel KERNEL_COPIES(close_strip);

/* Gives a strip's batch the central differences of the model's differentiated variables, of the
 * scheme's order, in GRADIENT_ROWS rows. */
typedef void GradientKernel(const Stepper *stepper, const Field *field, Batch *batch, Row *rows);
GradientKernel KERNEL_COPIES(differentiate);

/* Around a centre, the fluxes of conserved scalars are weighted by the faces' areas, which
 * conserves them. The radial momentum has a source instead, which vanishes for a fluid at rest. */
static inline bool is_weighted_by_area(const Stepper *stepper, int v) {
    const Model *model = model_of(stepper);
    return stepper->upper_area && v < model->conserved && !(model->variable[v].parity & 1);
}

/* One Runge-Kutta stage of a step of length dt: from state[number] to the next or, if it is the
 * last, to state[0]. */
typedef struct {
    Stepper *stepper;
    const RungeKutta *method;
    const RungeKuttaStage *rule;
    int number;
    bool is_last;
    double dt;
    const Field *in, *out;
    Instant from, to; /* of those two */
    bool bounding;    /* the last finds Stepper.bounds, and not only an infinite rate */

    const struct Layers *layers; /* at the time of its input; NULL if the block has none */
} Stage;

/* Takes it on a box. Along the first axis that starts at a multiple of LANES, and ends at one or
 * with the block. */
typedef void StageKernel(const Stage *stage, const Box *box);
StageKernel KERNEL_COPIES(advance_stage);
