/* What the scheme calls to solve d_t q + d_i F^i(q) = S(q). Kernels work on batches of points, and
 * report nothing: an unphysical point gets an infinite rate, and is explained afterwards. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/simd.h"
#include "spacetime/geometry.h"

typedef struct Model Model;

/* n <= ROW points at one time. Variable v of point i is q[v * stride + i]. Kernels read and write
 * padded(n) points, and must survive any values beyond the first n. */
typedef struct {
    int n;
    double t;
    const double *x; /* the coordinate along the first axis */
    const double *q;
    ptrdiff_t stride;
    const double *gradient;  /* see batch_gradient; set only where a kernel below says so */
    const double *auxiliary; /* what `close` gave for these points, laid out like q */
    GeometryRows geometry;   /* if the spacetime is curved */
    double fast_rate;        /* the level's largest stiffness, within what its step allows */
} Batch;

/* The n points that start at point `at`, which may lie before the batch. */
INLINE Batch batch_from(Batch batch, int at, int n) {
    batch.n = n;
    batch.x += at;
    batch.q += at;
    batch.auxiliary += at;
    batch.geometry.rows += at;
    return batch;
}

enum { MAX_DIFFERENTIATED = 16, GRADIENT_ROWS = 3 * MAX_DIFFERENTIATED };

/* The derivative along axis d of the kth of the differentiated variables, or samples. */
INLINE double batch_gradient(const Batch *batch, int d, int k, int i) {
    return batch->gradient[(d * MAX_DIFFERENTIATED + k) * ROW + i];
}

/* Solves q = q* + h G(q) in place, where q* is the explicit result plus `lead` times the rates that
 * the scheme has stored. The batch has the stage's input, at the time of its result. */
typedef struct {
    double h;           /* if 0, G is only evaluated */
    double lead, guess; /* `guess` times the stored rates is near G */
    double *q;          /* all variables, with the batch's stride; NaN where there is no solution */
    const double *rates; /* likewise */
    Row *G;              /* gets G(q), in any scale that the model undoes when it is handed back */
    double *added;       /* what a repair has added to the first variable; zero to begin with */
} Relaxation;

typedef struct {
    const char *name;
    bool inlined; /* scheme/binding.h may call the physics directly */

    /* F^d(q), and the spectral radius of dF^d/dq. */
    void (*flux)(const Model *model, const Batch *batch, int d, Row *F, double *speed);
    void (*source)(const Model *model, const Batch *batch, Row *S);

    /* What bounds the time step: the sum over axes of speed / spacing, and the rate of the fastest
     * source, as checked_rate gives it. */
    void (*bounds)(const Model *model, const Batch *batch, const double *inverse_spacing,
                   double *crossing, double *rate);

    /* From samples of the initial data, with their gradients, to the variables. The auxiliary ones
     * that have ghosts follow them, for the sake of fixed boundaries. */
    void (*initial)(const Model *model, const Batch *samples, Row *q);

    /* From the variables, with their gradients, to the fields: at least the slots `wanted`. */
    void (*observe)(const Model *model, const Batch *batch, const bool *wanted, Row *slots);

    /* The rest may be NULL. */

    /* The limiters work on other variables than q: these give them, and go back from them. */
    void (*primitives)(const Model *model, const Batch *batch, Row *p);
    void (*primitive_flux)(const Model *model, const Batch *batch, int d, Row *q, Row *F,
                           double *speed);

    /* For values of the variables Model.cone, a concave function of degree one that is positive if
     * they are physical. The faces fall back towards first order to keep it so. */
    void (*margin)(const Model *model, const Batch *batch, double *margin);

    /* From 0 to 1: how far a limiter of split fluxes must give way to minmod. */
    void (*caution)(const Model *model, const Batch *batch, double *share);

    /* From the variables, with their gradients, to the auxiliary ones, which `flux`, `source` and
     * `relax` then get. They have the batch's stride. They are known at the points only, so the
     * fluxes are split. */
    void (*close)(const Model *model, const Batch *batch, double *auxiliary);

    /* The local implicit solve, of d_t q = G(q) for the variables Model.relaxed. */
    void (*relax)(const Model *model, const Batch *batch, const Relaxation *relaxation);

    /* The largest rate of G, which may be taken explicitly where a step resolves it. Without G, a
     * rate that Batch.fast_rate should reach. It never bounds the step. */
    void (*stiffness)(const Model *model, const Batch *batch, double *rate);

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
