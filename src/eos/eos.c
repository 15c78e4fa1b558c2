#include "eos/eos.h"

#include <math.h>
#include <stdlib.h>

#include "base/allocate.h"
#include "eos/eos_kind.h"

typedef struct {
    Eos eos;
    double alpha, cs2;
} Linear;

static Thermodynamics linear_at(const Eos *eos, double T) {
    const Linear *linear = (const Linear *)eos;
    double eps = linear->alpha * pow(T, 1 + 1 / linear->cs2);
    return (Thermodynamics){.eps = eps, .P = linear->cs2 * eps, .cs2 = linear->cs2};
}

Eos *eos_linear_within(double alpha, double cs2, Interval range) {
    Linear *linear = allocate(1, sizeof *linear);
    *linear = (Linear){.eos = {.at = linear_at, .range = range}, .alpha = alpha, .cs2 = cs2};
    return &linear->eos;
}

Eos *eos_linear(double alpha, double cs2) {
    return eos_linear_within(alpha, cs2, (Interval){0, INFINITY});
}

Interval eos_range(const Eos *eos) {
    return eos->range;
}

Thermodynamics eos_at(const Eos *eos, double T) {
    return eos->at(eos, T);
}

static double clamp(double value, Interval interval) {
    return fmin(fmax(value, interval.low), interval.high);
}

/* Newton's method on ln eps(ln T), whose slope is (eps + P)/(cs2 eps). That line is straight for
 * the linear equation of state and nearly so for the others. Bisection guards it. */
double eos_temperature(const Eos *eos, double eps) {
    enum { MAX_ITERATIONS = 200 };
    const double converged = 1e-9; /* the step after such a one is lost in round-off */
    if (!(eps > 0 && isfinite(eps)))
        return NAN;
    Interval bracket = {0, INFINITY};
    double T = clamp(sqrt(sqrt(eps / 10)), eos->range);
    for (int i = 0; i < MAX_ITERATIONS; i++) {
        Thermodynamics state = eos_at(eos, T);
        double step = log(eps / state.eps) * state.cs2 / (1 + state.P / state.eps);
        if (!isfinite(step)) /* eps(T) has overflowed or underflowed */
            step = state.eps < eps ? 1 : -1;
        double next = clamp(T * exp(step), eos->range);
        if (fabs(step) < converged)
            return next;
        if (next == T) /* held at an end of the range */
            break;
        *(step > 0 ? &bracket.low : &bracket.high) = T;
        T = next > bracket.low && next < bracket.high ? next : sqrt(bracket.low * bracket.high);
    }
    return NAN;
}

void eos_free(Eos *eos) {
    if (eos && eos->release)
        eos->release(eos);
    free(eos);
}
