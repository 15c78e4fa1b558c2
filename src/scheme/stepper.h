/* Advances one block in time. It knows nothing of other ranks: ghosts are its caller's business. */
#pragma once

#include "mesh/field.h"
#include "models/model.h"
#include "scheme/scheme.h"

/* A stage takes the block in bricks: whole rows, at most this many along each other axis. */
enum { BRICK = TILE / LANES };

/* In one dimension all stages take this many points in turn, while they are in the cache. */
enum { STRETCH = 16 * TILE };

/* The largest values over the block of Kernels.bounds, and of Kernels.stiffness. For a model that
 * takes its sources explicitly, their rate counts as stiffness too. */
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

    GeometryCache *geometry, *face_geometry; /* at those, if the spacetime is curved */

    Field state[MAX_STAGES]; /* state[0] is the solution; the others are the stages' */
    Field auxiliary;         /* what the model derives from the latest state and its gradients */
    Field transverse;        /* the flux divergence along the second and third axes, on one brick */
    double *upper_area, *lower_area; /* around a centre: of each cell's faces, over its volume */
    Row *H;                          /* the face fluxes of one tile */

    Bounds agreed; /* the largest over all ranks, which the caller sets before each step */
    Bounds bounds; /* of state[0], after a step */
    double outflow[MAX_CONSERVED]; /* of each conserved variable, through the block's share of the
                                      boundary */
    double repaired;               /* what repairs have added to the first of them */
    double fast_rate;              /* of the step in hand */
    bool stiff;                    /* the step in hand takes the relaxation implicitly */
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

    /* Also fills the edges of the grid, for the time t. It is called once per step
     * for state[0], and by then Stepper.bounds are final. */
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
    const double *x = stepper->x + strip->index[0], *q = field_point(field, 0, strip->index);
    const Field *auxiliary = &stepper->auxiliary;
    return (Batch){.n = strip->length,
                   .t = t,
                   .x = x,
                   .q = q,
                   .stride = field->stride,
                   .auxiliary = auxiliary->memory ? field_point(auxiliary, 0, strip->index) : q,
                   .geometry = stepper->geometry
                                   ? geometry_cache_rows(stepper->geometry, t, strip->index[0])
                                   : (GeometryRows){x, NULL},
                   .fast_rate = stepper->fast_rate};
}

/* Scans one batch into running maxima, which start from zero; and folds those. */
enum { BOUND_CROSSING, BOUND_RATE, BOUND_STIFFNESS, BOUND_EXPANSION, BOUND_ROWS };
typedef void BoundsKernel(const Stepper *stepper, const Batch *batch, Row *maxima);
typedef Bounds FoldKernel(const Stepper *stepper, Row *maxima, Bounds before);
BoundsKernel KERNEL_COPIES(raise_bounds);
FoldKernel KERNEL_COPIES(fold_bounds);

/* Sets the auxiliary field on a box, from a state whose ghosts are filled. */
typedef void ClosureKernel(const Stepper *stepper, const Field *state, const Box *box, double t);
ClosureKernel KERNEL_COPIES(close_state);

/* Gives a strip's batch the central differences of the model's differentiated variables, of the
 * scheme's order, in GRADIENT_ROWS rows. */
typedef void GradientKernel(const Stepper *stepper, const Field *field, Batch *batch, Row *rows);
GradientKernel KERNEL_COPIES(differentiate);

/* The length, or around a centre the area or volume, that a point stands for along axis d: by the
 * trapezoidal rule, with which the scheme conserves exactly what does not cross the boundary. */
double block_weight(const Block *block, int d, int i);

/* Of a face across the first axis at x = r: 1, but around a centre. */
double face_area(const Grid *grid, double r);

/* Around a centre, the fluxes of conserved scalars are weighted by the faces' areas, which
 * conserves them. The radial momentum has a source instead, which vanishes for a fluid at rest. */
static inline bool is_weighted_by_area(const Stepper *stepper, int v) {
    const Model *model = stepper->model;
    return stepper->upper_area && v < model->conserved && !(model->variable[v].parity & 1);
}

/* One stage on a box, from state[stage] to the next or, if it is the last, to state[0]. Along the
 * first axis the box starts at a multiple of LANES, and ends at one or with the block. */
typedef void StageKernel(Stepper *stepper, const RungeKutta *method, Step step, int stage,
                         const Box *box);
StageKernel KERNEL_COPIES(advance_stage);
