/* Continues an equation of state from a join down to T = 0, where eps and P vanish as a power of T.
 * With u = ln(T / T_join) < 0 and x = e^(fade u),
 *     ln(P / P_join) = power u + (a u^2 + b u + c) x - c + d (x^2 - 1). */
#pragma once

#include "eos/eos.h"

typedef struct {
    double T_join, P_join, power, fade, a, b, c, d;
} ColdTail;

/* A positive function f of T, with the first two derivatives of ln f with respect to ln T. */
typedef struct {
    double value, first, second;
} Factor;

/* With m = d ln P / d ln T:  eps + P = m P,  and  1/cs2 = d ln s / d ln T = m - 1 + m'/m. */
static inline Thermodynamics state_of_pressure(Factor P) {
    return (Thermodynamics){.eps = (P.first - 1) * P.value,
                            .P = P.value,
                            .cs2 = 1 / (P.first - 1 + P.second / P.first)};
}

/* For a formula: matches ln P and three of its derivatives, so that cs2 has no kink at the join. */
ColdTail cold_tail_smooth(double T, Factor P, double third);

/* For a table: matches eps, P and cs2, which is taken to be level there. Returns false if no such
 * tail is causal, as when P > eps. */
bool cold_tail_join(double T, Thermodynamics join, ColdTail *tail);

Thermodynamics cold_tail_at(const ColdTail *tail, double T);
