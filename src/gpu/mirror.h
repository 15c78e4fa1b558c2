/* A block on a GPU. It has a copy of each of the stepper's fields, in the same layout, and the
 * host's own are out of date until they are fetched. */
#pragma once

#include "scheme/step.h"

typedef struct Gpu Gpu;
typedef struct Mirror Mirror;

/* The stepper, its edges and the count of its steps must outlive it. Its memory goes with the GPU.
 */
Mirror *mirror_create(Gpu *gpu, Stepper *stepper, const Edges *edges, const double *steps);
void mirror_free(Mirror *mirror);
double mirror_bytes(const Model *model, const Scheme *scheme, const Block *block);

Device *mirror_device(Mirror *mirror);

/* Around an exchange of the host's field: brings its rims there, and takes its ghosts back. */
void mirror_fetch_rims(Mirror *mirror, const Field *field);
void mirror_put_ghosts(Mirror *mirror, const Field *field);

/* Brings the solution to the host, unless it is there. */
void mirror_fetch(Mirror *mirror);

/* The step that has left an unphysical state, or 0, and its end. */
typedef struct {
    double step, t;
} Stop;

/* Waits for the launches so far, and gives the stepper their sums and bounds. */
Stop mirror_collect(Mirror *mirror);
