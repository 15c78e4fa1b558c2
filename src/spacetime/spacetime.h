/* Background metrics of the form
 *     ds^2 = -lapse^2 dt^2 + hx^2 (dx + shift dt)^2 + hy^2 dy^2 + hz^2 dz^2,
 * whose five functions depend on t and x. */
#pragma once

#include "keys/keys.h"

typedef struct {
    double lapse, shift, h[3];
} MetricFunctions;

typedef struct {
    MetricFunctions value, d_t, d_x;
} Metric;

typedef struct Spacetime Spacetime;

typedef struct {
    const char *name;
    Metric (*at)(const Spacetime *spacetime, double t, double x); /* NULL for flat space */
    bool depends_on_t, depends_on_x;
    bool radial;        /* y and z are angles: they cannot be resolved or carry a velocity */
    bool is_star;       /* gravity.h provides it, and `at` is NULL */
    bool gravitates;    /* it follows the fluid */
    const char *domain; /* where the coordinates hold, for messages */
    char unitless[4];   /* the coordinates that are not lengths */
} MetricKind;

enum { CUSTOM_FUNCTIONS = 5 };

struct Spacetime {
    const MetricKind *kind;
    double mass;
    const Formula *scale_factor;             /* in t */
    const Formula *custom[CUSTOM_FUNCTIONS]; /* lapse, shift, hx, hy, hz, in t and x */
    Axis axis;                               /* the grid's first, with its mirrors and poles */
    int angles;                              /* as in Grid */
    bool has_own_poles; /* the angles come from the metric, not the coordinates */
    double start;       /* of the run */
    double stop_lapse;  /* the central one at which a star has collapsed */
};

extern const KeySet spacetime_keys;

/* Flat, for a model that does not take these keys. */
Spacetime spacetime_from_keys(const Keys *keys, const Grid *grid);

/* Whether they choose one of the two metrics of a star. */
bool spacetime_keys_have_star(const Keys *keys);

/* Each is defined in its own file, metric_NAME.c. */
extern const MetricKind metric_milne, metric_rindler, metric_flrw, metric_schwarzschild,
    metric_custom, metric_star, metric_fixed_star;

/* The kind of custom metric that has the dependences of its formulas. */
const MetricKind *metric_custom_for(const Spacetime *spacetime);

/* A reflecting end of x at which its hy vanishes is a pole, or a centre if hz does too. Sets the
 * grid's poles and angles. */
bool metric_custom_find_poles(const Keys *keys, Grid *grid, Error *error);

/* All of them, flat space first; NULL past the last. */
const MetricKind *metric_kind(int index);

/* Whether the frame has a connection, as it does around a centre in flat space too. */
static inline bool spacetime_is_curved(const Spacetime *spacetime) {
    return spacetime->kind->at != NULL || spacetime->angles > 0;
}

static inline bool spacetime_varies_in_x(const Spacetime *spacetime) {
    return spacetime->kind->depends_on_x || spacetime->angles > 0;
}

/* Of flat space too. Beyond a mirror it is the image; and h leaves out the radius of an angle. */
Metric spacetime_metric(const Spacetime *spacetime, double t, double x);

/* The derivative of a user's formula with respect to its variable number `which`, to sixth order.
 * `span` is a distance over which the formula holds. */
double spacetime_derivative(const Formula *formula, const double at[2], int which, double span);

/* That distance for t. */
double spacetime_time_span(const Spacetime *spacetime, double t);

/* Refuses a grid, with `halo` ghost points, or an end time on which the metric makes no sense. */
bool spacetime_admit(const Spacetime *spacetime, const Grid *grid, int halo, double end,
                     bool transverse_flow, Error *error);
