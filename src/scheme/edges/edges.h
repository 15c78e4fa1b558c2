/* The ghost points on the edges of the grid. Each side of a block has one rule for them. */
#pragma once

#include "scheme/stepper.h"

/* Where the ghosts of fixed edges come from. */
typedef struct {
    /* Sets a box of a field to the state at that time. If NULL, the ghosts follow from the edges of
     * the initial state. */
    bool (*fill)(const void *context, const Stepper *stepper, const Box *box, const Instant *at,
                 const Field *field, Error *error);
    const void *context;
    bool depends_on_t;
} BoundaryData;

typedef enum { STATE_GHOSTS, AUXILIARY_GHOSTS } GhostKind;

/* What a rule is to fill: one side of a field, along axis d. */
typedef struct {
    const Stepper *stepper;
    int d, side;
    const Field *field;
    GhostKind kind;
    const Instant *at;
    const Field *held; /* Edges.held */
} Ghosts;

typedef void GhostRule(const Ghosts *ghosts);

typedef struct {
    GhostRule *rule; /* NULL where another rank has the points beyond */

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
} Edges;

Edges edges_create(const Stepper *stepper, const BoundaryData *data);
void edges_free(Edges *edges);
double edges_bytes(const Model *model, const Block *block);

/* Call it after the exchange between ranks, whose ghosts a mirror may need. */
void edges_fill(const Edges *edges, const Stepper *stepper, const Field *field, GhostKind kind,
                const Instant *at);

/* For data without `fill`. The initial state must have its ghosts from the other ranks. */
void edges_keep_samples(Edges *edges, const Stepper *stepper, const Field *start,
                        const Instant *at);

/* Brings Edges.held to that time, or sets the fault. */
void edges_hold(Edges *edges, const Stepper *stepper, const Instant *at);

/* The Bounds.crossing that they will have at a time; 0 if their data fail there. */
double edges_crossing_at(Edges *edges, const Stepper *stepper, double t);
