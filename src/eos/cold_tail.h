/* Continues an equation of state from a join down to T = 0, where eps and P vanish as a power of T.
 * With u = ln(T / T_join) < 0, the logarithmic slope of the pressure is
 *   m = d ln P / d ln T = power + a e^(fade u) + b e^(2 fade u). */
#pragma once

#include "eos/eos.h"

typedef struct {
    double T_join, P_join, power, a, b, fade;
} ColdTail;

/* Matches eps, P and cs2 at the join, where cs2 is taken to be level. Returns false if no such tail
 * is causal, as when P > eps there. */
bool cold_tail_join(double T, Thermodynamics join, ColdTail *tail);

Thermodynamics cold_tail_at(const ColdTail *tail, double T);
