/* The ghost points on the edges of the grid. Each side of a block has one rule for them. */
#pragma once

#include "scheme/edges/layers.h"

/* Where the ghosts of fixed edges come from, and the targets of absorbing layers. */
typedef struct {
    /* Sets a box of a field to the state at that time. If NULL, they follow from the initial
     * state. */
    bool (*fill)(const void *context, const Stepper *stepper, const Box *box, const Instant *at,
                 const Field *field, Error *error);
    const void *context;
    bool depends_on_t;
} BoundaryData;

typedef enum { STATE_GHOSTS, AUXILIARY_GHOSTS } GhostKind;

/* NO_RULE is for a side on which another rank has the points beyond. */
typedef enum { NO_RULE, PERIODIC_RULE, MIRROR_RULE, FIXED_RULE, OUTFLOW_RULE } GhostRule;

/* What a rule is to fill: on one side of a field along axis d, the ghosts beyond some points of the
 * block's outer layer. */
typedef struct {
    const Stepper *stepper;
    int d, side;
    Box edge;
    const Field *field;
    GhostKind kind;
    const Instant *at;
    const Field *held; /* Edges.held */
} Ghosts;

void apply_rule(GhostRule rule, const Ghosts *ghosts);

typedef struct {
    GhostRule rule;

    /* A fixed edge whose data have no `fill` keeps the model's samples of the initial state: on the
     * block's outer layer with its neighbours along the edge, and perhaps on its ghosts. */
    Box box;
    double *samples;
} Edge;

typedef struct {
    Edge edge[3][2]; /* by axis and side */
    const BoundaryData *data;
    Field held;            /* the ghosts of fixed edges, as Kernels.initial gives them, if any */
    double time, crossing; /* that they are for, or NaN; and their Bounds.crossing */
    Error *fault;          /* set if their data have failed */

    Layers layers; /* whose target is the interior of `held` */

    /* For data without `fill`: the initial state and its time, and a Background for that alone. */
    Field start;
    double start_time;
    Background *start_background;
} Edges;

Edges edges_create(const Stepper *stepper, const BoundaryData *data);
void edges_free(Edges *edges);
double edges_bytes(const Model *model, const Block *block);

static inline const Layers *edges_layers(const Edges *edges) {
    return edges->layers.weight ? &edges->layers : NULL;
}

/* Whether what they hold depends on the time. */
static inline bool edges_change(const Edges *edges, const Stepper *stepper) {
    return edges->data->depends_on_t || stepper->model->space.spacetime.kind->depends_on_t;
}

/* Call it after the exchange between ranks, whose ghosts a mirror may need. */
void edges_fill(const Edges *edges, const Stepper *stepper, const Field *field, GhostKind kind,
                const Instant *at);

/* For data without `fill`. The initial state must have its ghosts from the other ranks, and must
 * last. */
void edges_keep_samples(Edges *edges, const Stepper *stepper, const Field *start,
                        const Instant *at);

/* Brings Edges.held and the layers to that time, or sets the fault. */
void edges_hold(Edges *edges, const Stepper *stepper, const Instant *at);

/* The Bounds.crossing that they will have at a time; 0 if their data fail there. */
double edges_crossing_at(Edges *edges, const Stepper *stepper, double t);
