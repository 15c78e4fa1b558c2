#include "scheme/scheme.h"

const RungeKutta *runge_kutta(Integrator integrator) {
    static const RungeKutta methods[] = {
        /* Shu and Osher's total-variation-diminishing methods. */
        [RK2] = {2, {{0, {0}, 1, 0.5, false}, {1, {0, 0.5}, 0.5, 0.5, false}}},
        [RK3] = {3,
                 {{0, {0}, 1, 1.0 / 6, false},
                  {1, {0, 0.25}, 0.25, 1.0 / 6, false},
                  {0.5, {0, 0, 2.0 / 3}, 2.0 / 3, 2.0 / 3, false}}},
        /* The classical method. */
        [RK4] = {4,
                 {{0, {0}, 0.5, 1.0 / 6, false},
                  {0.5, {0}, 0.5, 1.0 / 3, false},
                  {0.5, {0}, 1, 1.0 / 3, false},
                  {1, {0, 1.0 / 3, 2.0 / 3, 1.0 / 3}, 1.0 / 6, 1.0 / 6, true}}},
    };
    return &methods[integrator];
}

int scheme_halo(const Scheme *scheme) {
    return scheme->reconstruction == WENO5 ? 3 : 2;
}

/* With RK4 the fifth-order error in space dominates at any practical resolution. */
int scheme_order(const Scheme *scheme) {
    if (scheme->reconstruction != WENO5)
        return 2;
    return scheme->integrator == RK4 ? 5 : runge_kutta(scheme->integrator)->stages;
}
