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

typedef struct {
    int stages; /* also its order */
    RungeKuttaStage stage[MAX_STAGES];
} RungeKutta;

const RungeKutta *runge_kutta(Integrator integrator);

/* The ghost layers that the stencil needs. */
int scheme_halo(const Scheme *scheme);

/* The order of convergence on smooth flow, at a fixed CFL number. */
int scheme_order(const Scheme *scheme);
