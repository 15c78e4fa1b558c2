/* The model interface: all that the scheme knows about the physics of d_t q + d_i F^i(q) = S(q). */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/simd.h"
#include "models/fluid/fluid.h"
#include "spacetime/spacetime.h"

typedef enum { BDNK, EULER, BURGERS } Equations;

/* The speeds a and b and the times tau_1 and tau_2 of the paper's cleaning fields. */
typedef struct {
    bool enabled;
    double curl_speed, curl_time, divergence_speed, divergence_time;
} Cleaning;

/* What the user chose. */
typedef struct {
    Equations equations;
    int axes;          /* how many are resolved */
    int velocities;    /* as many as `axes`, or 3 with flow along an unresolved axis */
    int coordinate[3]; /* of each axis, as in grid.h */
    Fluid fluid;
    Spacetime spacetime;
    Cleaning cleaning;
    double damping;      /* of the Burgers equation */
    bool light_speed;    /* dissipate with the speed of light, not the local spectral radius */
    bool ideal_start;    /* start from the stress of a perfect fluid */
    bool general_kernel; /* forgo the fast conformal one */
} Physics;

/* n <= ROW points at one time. Variable v of point i is q[v * stride + i]. Kernels read and write
 * padded(n) points, and must survive any values beyond the first n. */
typedef struct {
    int n;
    double t;
    const double *x; /* the coordinate along the first axis; set if the metric depends on it */
    const double *q;
    ptrdiff_t stride;
} Batch;

/* The variables of the batch that `initial` takes. Tensor index 0 is time, and 1 + d is axis d.
 * All are components in the normal observer's orthonormal frame. */
enum {
    SAMPLE_C = 0,        /* + a: C_a = T u_a; or u of the Burgers equation */
    SAMPLE_GRADIENT = 4, /* + 4 d + a: its derivative along axis d */
    SAMPLE_STRESS = 16,  /* + a: T^{0a} if the user gave it, else NaN */
    SAMPLE_ROWS = 20
};

/* The rows that `observe` fills. */
enum {
    SLOT_EPS, /* or u of the Burgers equation */
    SLOT_P,
    SLOT_T,
    SLOT_V,                    /* + d */
    SLOT_STRESS = SLOT_V + 3,  /* + 4 a + b, a <= b */
    SLOT_C = SLOT_STRESS + 16, /* + a */
    SLOT_X = SLOT_C + 4,       /* + 4 a + b */
    SLOT_KN_U = SLOT_X + 16,
    SLOT_KN_T,
    SLOT_A_RATIO,
    SLOT_Q_RATIO,
    SLOTS
};

enum { MAX_VARIABLES = 36 };

typedef struct {
    char name[12];
    unsigned parity; /* bit d is set if a mirror along axis d changes its sign */
    unsigned fluxes; /* bit d is set if it has a flux along axis d; else `flux` leaves it unset */
    bool sourced;    /* likewise for `source` */
} Variable;

typedef struct {
    char name[12];
    char units[12];
    int slot;
} Observable;

typedef struct Model Model;

typedef struct {
    const char *name;
    bool inlined; /* the conformal model, which scheme/binding.h may call directly */

    /* F^d(q), and the spectral radius of dF^d/dq. */
    void (*flux)(const Model *model, const Batch *batch, int d, Row *F, double *speed);
    void (*source)(const Model *model, const Batch *batch, Row *S);

    /* What bounds the time step: the sum over axes of speed / spacing, and the rate of the fastest
     * source. The rate is infinite where the state is not finite or not physical. */
    void (*bounds)(const Model *model, const Batch *batch, const double *inverse_spacing,
                   double *crossing, double *rate);

    /* May be NULL. Given each point's values at its lower and upper face, puts the point's own in
     * their place where either would be unphysical. */
    void (*flatten)(const Model *model, const Batch *batch, Row *lower, Row *upper);

    void (*initial)(const Model *model, const Batch *samples, Row *q);
    void (*observe)(const Model *model, const Batch *batch, Row *slots);
} Kernels;

struct Model {
    Physics physics;
    Kernels kernels;
    int variables;
    int conserved; /* the first variables: energy and momenta, weighted by sqrt(-g); or u */
    Variable variable[MAX_VARIABLES];
    int observables;
    Observable observable[SLOTS];
};

/* BDNK's variables come in groups of `conserved` components. */
enum { GROUP_DENSITY, GROUP_C, GROUP_X /* + d; then the cleaning fields */ };

/* Picks the kernels and lists the variables. physics->fluid must have been prepared. */
Model model_create(const Physics *physics, Isa isa);

/* The index in model->observable of the one in that slot, or -1. */
int model_find_slot(const Model *model, int slot);

/* A time, and a coordinate along the first axis. */
typedef struct {
    double t, x;
} Event;

/* Moves a state to where the metric is another, keeping it as the normal observer sees it. */
void model_carry(const Model *model, Event from, Event to, double *q);

/* Appends what is wrong with a state that `bounds` rejects, and the likely remedy. */
void model_diagnose(const Model *model, Event event, const double *q, Text *text);
