/* The choices that define the discretisation. */
#pragma once

#include <stdbool.h>

typedef enum { MINMOD, VAN_LEER, MC, SUPERBEE, WENO5 } Reconstruction;
typedef enum { RK2, RK3, RK4 } Integrator;

typedef struct {
    Reconstruction reconstruction;
    double theta; /* of the generalised minmod limiter */
    Integrator integrator;
    double cfl;
} Scheme;

enum { MAX_STAGES = 4 };

/* A stage in Shu and Osher's form, written in increments so that round-off does not build up in
 * conserved sums. From y_0 = q, stage s gives
 *     y_{s+1} = q + sum_{j=1..s} blend[j] (y_j - q) + weight dt L(y_s, t + time dt). */
typedef struct {
    double time, blend[MAX_STAGES], weight;
    double share;        /* of L(y_s) in the whole step: Butcher's b */
    bool blends_earlier; /* blend[j] is not zero for some j < s */
} RungeKuttaStage;

/* What a stage adds for a stiff source G, with one stored rate W. To its explicit result it adds
 * use dt W, solves q = q* + diagonal dt G(q) from the guess G = guess W, and sets
 * W = keep W + take G. Between steps W is G. */
typedef struct {
    double use, diagonal, guess, keep, take;
} ImplicitStage;

typedef struct {
    int stages; /* also its order */
    RungeKuttaStage stage[MAX_STAGES];
} RungeKutta;

const RungeKutta *runge_kutta(Integrator integrator);

/* The companion of RK2 for a source that the step does not resolve; or else the method's own
 * weights, which take it explicitly. */
ImplicitStage implicit_stage(const RungeKutta *method, int stage, bool stiff);

/* The ghost layers that the stencil needs. */
int scheme_halo(const Scheme *scheme);

/* The order of convergence on smooth flow, at a fixed CFL number. */
int scheme_order(const Scheme *scheme);
