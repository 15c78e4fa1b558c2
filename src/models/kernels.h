/* What the scheme calls to solve d_t q + d_i F^i(q) = S(q). Kernels work on batches of points, and
 * report nothing: an unphysical point gets an infinite rate, and is explained afterwards. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/simd.h"
#include "spacetime/geometry.h"

typedef struct Model Model;

/* How a level treats the surface of a star: see models/star/star.h. */
typedef struct {
    double softening;  /* delta */
    double dry, dry_H; /* the eps below which there is vacuum, and its H */
} Surface;

/* n <= ROW points at one time. Variable v of point i is q[v * stride + i]. Kernels read and write
 * padded(n) points, and must survive any values beyond the first n. */
typedef struct {
    int n;
    const double *q;
    ptrdiff_t stride;
    const double *gradient;  /* see batch_gradient; set only where a kernel below says so */
    const double *auxiliary; /* what `close` gave for these points, laid out like q */
    GeometryRows geometry;   /* if the spacetime is curved */
    double damping;          /* the level's largest BOUND_DAMPING, within what its step allows */
    Surface surface;
} Batch;

/* The n points that start at point `at`, which may lie before the batch. */
INLINE Batch batch_from(Batch batch, int at, int n) {
    batch.n = n;
    batch.q += at;
    batch.auxiliary += at;
    batch.geometry.rows += at;
    return batch;
}

enum { MAX_DIFFERENTIATED = 16, GRADIENT_ROWS = 3 * MAX_DIFFERENTIATED };

/* The derivative along axis d of the kth of the differentiated variables, or samples. The second
 * derivatives of Model.diffused follow those. */
INLINE double batch_gradient(const Batch *batch, int d, int k, int i) {
    return batch->gradient[(d * MAX_DIFFERENTIATED + k) * ROW + i];
}

/* What departs from the stated equations or scheme, in the units of the first variable. A repair
 * gives the first three as amounts. The others last for a stage, and are summed over time. */
typedef enum {
    ADDED,        /* to the first variable */
    CUT_MOMENTUM, /* its magnitude */
    SLOWED,       /* the first variable, times the share of gamma^2 that a cut has taken */
    UNSOLVED,     /* the first variable, where a failed solve has dropped the viscosity */
    BLENDED,      /* the first variable, times its faces' share of the first-order flux */
    DEPARTURES
} Departure;

/* Solves q = q* + h G(q) in place, where q* is the explicit result plus `lead` times the rates that
 * the scheme has stored. The batch has the stage's input, at the time of its result. */
typedef struct {
    double h;           /* if 0, G is only evaluated */
    double lead, guess; /* `guess` times the stored rates is near G */
    double *q;          /* all variables, with the batch's stride; NaN where there is no solution */
    const double *rates; /* likewise */
    Row *G;              /* gets G(q), in any scale that the model undoes when it is handed back */
    Row *departures;     /* gets those before BLENDED; zero to begin with */
} Relaxation;

/* The rows that `bounds` fills: the first two, and those that Model.bounded names. */
enum {
    BOUND_CROSSING,   /* the sum over axes of speed / spacing */
    BOUND_RATE,       /* of the fastest explicit source, as checked_rate gives it */
    BOUND_RELAXATION, /* the largest rate of G, which is explicit in a step that resolves it */
    BOUND_DAMPING,    /* a rate that Batch.damping should reach; it never bounds the step */
    BOUNDS
};

/* F^d(q), and the spectral radius of dF^d/dq. */
typedef void FluxKernel(const Model *model, const Batch *batch, int d, Row *F, double *speed);

/* Sets where the rows lie that are limited along axis d, and returns how many there are: no fewer
 * than the transported variables. Those that it must compute go into `room`. */
typedef int PrimitivesKernel(const Model *model, const Batch *batch, int d, Row *room,
                             const double **rows);

/* F^d and the spectral radius, from those rows' values at faces. `q` is the batch's own memory, of
 * stride ROW, and its first rows are turned into the transported variables. */
typedef void FaceKernel(const Model *model, const Batch *faces, int d, double *q, Row *F,
                        double *speed);

/* How far each point's own flux along axis d may rightly take Kernels.margin below zero. */
typedef void SlackKernel(const Model *model, const Batch *batch, int d, double *slack);

/* From a batch to some rows of values. */
typedef void RowsKernel(const Model *model, const Batch *batch, Row *rows);

typedef void BoundsKernel(const Model *model, const Batch *batch, const double *inverse_spacing,
                          Row *bounds);

/* From the variables, with their gradients, to the fields: at least the slots `wanted`. */
typedef void ObserveKernel(const Model *model, const Batch *batch, const bool *wanted, Row *slots);

typedef struct {
    const char *name;
    FluxKernel *flux;
    RowsKernel *source;
    BoundsKernel *bounds;
    ObserveKernel *observe;

    /* From samples of the initial data, with their gradients, to the variables. The auxiliary ones
     * that have ghosts follow them, for the sake of fixed boundaries. */
    RowsKernel *initial;

    /* The rest may be NULL. */

    /* A cheaper stand-in for BOUND_RATE, between two agreements on the bounds: 0 where the state is
     * physical. */
    RowsKernel *check;

    /* From the variables, with their gradients, to the auxiliary ones, which `flux`, `source` and
     * `relax` then get. They have the batch's stride. */
    void (*close)(const Model *model, const Batch *batch, const double *inverse_spacing,
                  double *auxiliary);

    /* The local implicit solve, of d_t q = G(q) for the variables Model.relaxed. */
    void (*relax)(const Model *model, const Batch *batch, const Relaxation *relaxation);

    /* Makes the variables q of a stage's result physical, and gives the departures. */
    void (*repair)(const Model *model, const Batch *batch, double *q, Row *departures);

    /* For LIMIT_PRIMITIVES and LIMIT_BALANCED. */
    PrimitivesKernel *primitives;
    FaceKernel *face_flux;

    /* For LIMIT_BALANCED: P and w at the faces of a batch's points, from H there. */
    void (*pressure)(const Model *model, const Batch *batch, const double *H, double *P, double *w);

    /* For values of the variables Faces.cone, a concave function of degree one that is positive if
     * they are physical. The faces fall back towards first order to keep it so. */
    RowsKernel *margin;
    SlackKernel *slack;

    /* For one ghost of an open boundary, keeps of a change in the relaxed variables the part that
     * travels out along axis d, in the direction `outward` (1 or -1). */
    void (*keep_outgoing)(const Model *model, const Batch *ghost, int d, int outward,
                          double *change);
} Kernels;

/* A source that is not stiff may change the state by this fraction in one step. */
#define MOST_CHANGE_PER_STEP 0.02

/* Infinite where the state is not physical. `sum` adds up the variables, to catch NaN and inf. */
INLINE double checked_rate(double rate, bool physical, double sum) {
    const double checked = physical ? rate + (sum - sum) : -1; /* NaN unless the sum is finite */
    return checked >= 0 ? checked : __builtin_inf();
}
