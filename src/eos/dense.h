/* Equations of state with a conserved baryon number: convex functions P(T, mu).
 *
 * A state is named by x = ln P / 4 and by y, which is ln n in a gas, and asinh(mu / T) in the
 * plasma. Any two values of those are physical, and a contact leaves x alone. With alpha = mu / T,
 * all that the kernels need is in a DenseState, so another P(T, mu) takes only another such
 * function. */
#pragma once

#include <math.h>

#include "base/simd.h"
#include "eos/eos.h"

typedef struct DenseEos {
    bool is_gas;
    double gamma, mass; /* P = n T, and eps = mass n + P / (gamma - 1); the plasma's mass is 0 */
    double a, b, c;     /* P = a T^4 + b T^2 mu^2 + c mu^4 */
} DenseEos;

typedef struct {
    double T, mu, n, eps, P, s;
    double cs2, ca2;         /* dP/deps at fixed s/n, and at fixed alpha */
    double Pn;               /* dP/dn at fixed eps */
    double susceptibility;   /* dn/dalpha - (n/w) deps/dalpha at fixed P; positive if P is convex */
    double alpha_x, alpha_y; /* the derivatives of alpha */
} DenseState;

/* x and y, with their exponentials. A kernel finds those in a pass of their own. */
typedef struct {
    double x, y, exp_x, exp_y;
} Chart;

/* The entropy's constant is such that mu = mass + T ln(n / T^(1 / (gamma - 1))). */
INLINE DenseState gas_state(DenseEos eos, Chart at) {
    const double heat = 1 / (eos.gamma - 1), P = square(square(at.exp_x)), n = at.exp_y;
    const double eps = eos.mass * n + heat * P, w = eps + P, thermal = (1 + heat) * (P / w);
    const double nu = at.y - heat * (4 * at.x - at.y), T = P / n, coldness = eos.mass / T;
    return (DenseState){T,
                        eos.mass + T * nu,
                        n,
                        eps,
                        P,
                        .s = n * (1 + heat - nu),
                        .cs2 = (eos.gamma - 1) * thermal,
                        .ca2 = w / (coldness * eps + heat * w),
                        .Pn = (1 - eos.gamma) * eos.mass,
                        .susceptibility = thermal * n * (P / w),
                        .alpha_x = -4 * (heat + coldness),
                        .alpha_y = 1 + heat + coldness};
}

/* With P = T^4 f(alpha), the susceptibility is T^3 (4 f f'' - 3 f'^2) / (4 f). */
INLINE DenseState plasma_state(DenseEos eos, Chart at) {
    const double a = eos.a, b = eos.b, c = eos.c, falling = 1 / at.exp_y;
    const double alpha = 0.5 * (at.exp_y - falling), a2 = square(alpha);
    const double inverse_f = 1 / (a + a2 * (b + c * a2));
    const double P = square(square(at.exp_x)), T = at.exp_x * sqrt(sqrt(inverse_f)), T3 = T * T * T;
    const double convexity = 2 * a * b + a2 * (12 * a * c - b * b + 2 * b * c * a2);
    return (DenseState){T,
                        alpha * T,
                        T3 * alpha * (2 * b + 4 * c * a2),
                        3 * P,
                        P,
                        .s = T3 * (4 * a + 2 * b * a2),
                        .cs2 = 1.0 / 3,
                        .ca2 = 1.0 / 3,
                        .susceptibility = T3 * convexity * inverse_f,
                        .alpha_y = 0.5 * (at.exp_y + falling)};
}

/* w without the rest mass. It serves any fluid: one without baryons has a DenseEos of zeros. */
INLINE double thermal_enthalpy(const DenseEos *eos, double eps, double P) {
    return eos->is_gas ? P * eos->gamma / (eos->gamma - 1) : eps + P;
}

DenseState dense_state(const DenseEos *eos, const double chart[2]);

/* By eos_state it gives the states with n = 1 of a gas, and those with mu = 0 of the plasma. */
Eos *eos_dense(DenseEos dense);

/* NULL for any other equation of state. */
const DenseEos *dense_of(const Eos *eos);

/* One of T, eps and P; and n, or else mu, which for a gas goes only with T. */
typedef struct {
    StateVariable given;
    double value;
    bool by_mu;
    double charge;
} DenseRequest;

/* Finds x and y. The plasma's search starts from the y that is there. False if no state has these
 * values, as when eps is too low to hold n. */
bool dense_find(const DenseEos *eos, DenseRequest request, double chart[2]);

/* P(eps, n), continued to where there is no state. */
double dense_pressure(const DenseEos *eos, double eps, double n);
