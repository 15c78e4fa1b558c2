#include "eos/cold_tail.h"

#include <math.h>

Thermodynamics cold_tail_at(const ColdTail *tail, double T) {
    const double u = log(T / tail->T_join), fade = tail->fade, x = exp(fade * u);
    const double q = (tail->a * u + tail->b) * u + tail->c, dq = 2 * tail->a * u + tail->b;
    const double last = tail->d * x * x;
    return state_of_pressure((Factor){
        .value = tail->P_join * exp(tail->power * u + q * x - tail->c + (last - tail->d)),
        .first = tail->power + (dq + fade * q) * x + 2 * fade * last,
        .second = (2 * tail->a + fade * (2 * dq + fade * q)) * x + 4 * fade * fade * last});
}

ColdTail cold_tail_smooth(double T, Factor P, double third) {
    const double fade = 5; /* per e-fold of T: how fast it nears a power law */
    const double a = third / (2 * fade) - P.second, b = (P.second - 2 * a) / fade;
    return (ColdTail){T, P.value, P.first, fade, a, b, -b / fade, 0};
}

/* The slope of ln P is m = power + a x + b x^2. */
static ColdTail matched(double T, Thermodynamics join, double fade) {
    double m = 1 + join.eps / join.P, dm = m * (1 / join.cs2 + 1 - m), ddm = dm * (dm / m - m);
    double b = (ddm / fade - dm) / (2 * fade), a = dm / fade - 2 * b;
    return (ColdTail){T, join.P, m - a - b, fade, .c = a / fade, .d = b / (2 * fade)};
}

static bool stays_within(const ColdTail *tail, Interval allowed) {
    enum { SAMPLES = 200 };
    for (int i = 1; i <= SAMPLES; i++) {
        double cs2 = cold_tail_at(tail, tail->T_join * exp(-0.1 * i / tail->fade)).cs2;
        if (!(cs2 >= allowed.low && cs2 <= allowed.high))
            return false;
    }
    return true;
}

/* Since P is the integral of cs2 d(eps) from zero, cs2 must average P/eps below the join. A quick
 * fade takes it straight there, and a slow one overshoots. This takes the slowest that falls short
 * by under 20% or exceeds it by under 5%, and crosses no limit of causality: 1/3, which is that of
 * the frame F1, or 1. */
bool cold_tail_join(double T, Thermodynamics join, ColdTail *tail) {
    enum { ATTEMPTS = 12 };
    const double round_off = 1e-9;
    double ratio = join.P / join.eps, stiffest = fmax(ratio, join.cs2);
    double limit = 3 * stiffest <= 1 ? 1.0 / 3 : 1 + round_off;
    Interval allowed = {fmin(ratio, join.cs2) / 1.25, fmin(1.05 * stiffest, limit)};
    for (int i = 0; i < ATTEMPTS; i++) {
        *tail = matched(T, join, ldexp(1 + 1 / ratio, i));
        if (stays_within(tail, allowed))
            return true;
    }
    return false;
}
