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

/* With g = 1 - 1/sqrt 2 and the explicit terms left out,
 *     q1 = q + dt [(1 - g) G + g G1],   q' = q + dt [G/2 + (1/2 - g) G1 + g G'].
 * That is L-stable and of second order, and has no negative weight, which would fail at a vacuum.
 * RK2's second stage has blended in half of the first, and W supplies the rest. */
ImplicitStage implicit_stage(const RungeKutta *method, int stage, bool stiff) {
    const double g = 0.29289321881345248;
    if (!stiff)
        return (ImplicitStage){.use = method->stage[stage].weight, .take = 1};
    if (stage == 0)
        return (ImplicitStage){1 - g, g, 1, g / 2, (1 - 3 * g) / 2};
    return (ImplicitStage){1, g, 1 / (0.5 - g), 0, 1};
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
