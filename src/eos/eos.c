#include "eos/eos.h"

#include <math.h>
#include <stdlib.h>

#include "base/allocate.h"
#include "base/units.h"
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

Eos *eos_linear(double alpha, double cs2) {
    Linear *linear = allocate(1, sizeof *linear);
    Eos eos = {.at = linear_at, .range = {0, INFINITY}, .rows = {0, INFINITY}};
    *linear = (Linear){eos, alpha, cs2};
    return &linear->eos;
}

Interval eos_rows(const Eos *eos) {
    return eos->rows;
}

/* The margin admits a fluid that starts on the first or the last row, whatever its round-off. */
static Interval rows_with_margin(const Eos *eos) {
    const double margin = 1e-7;
    return (Interval){eos->rows.low * (1 - margin), eos->rows.high * (1 + margin)};
}

static void warn(const char *where, double T, double t, double row, Text *warnings) {
    text_append(warnings,
                "warning: at t = %s the fluid has T = %s, %s row of eos.file, at %s; "
                "the table is continued there (eos.extrapolate = off would end the run)\n",
                shown('t', t).text, shown_to(4, 'T', T).text, where, shown_to(4, 'T', row).text);
}

void eos_warn_beyond_rows(const Eos *eos, Interval T, double t, Excursions *said, Text *warnings) {
    Interval rows = rows_with_margin(eos);
    if (T.low < rows.low && !said->below)
        warn("below the first", T.low, t, eos->rows.low, warnings);
    if (T.high > rows.high && !said->above)
        warn("above the last", T.high, t, eos->rows.high, warnings);
    said->below |= T.low < rows.low;
    said->above |= T.high > rows.high;
}

void eos_confine(Eos *eos) {
    eos->range = rows_with_margin(eos);
}

Interval eos_range(const Eos *eos) {
    return eos->range;
}

static Thermodynamics at_temperature(const Eos *eos, double T) {
    Thermodynamics state = eos->at(eos, T);
    state.T = T;
    state.s = (state.eps + state.P) / T;
    return state;
}

static double clamp(double value, Interval interval) {
    return fmin(fmax(value, interval.low), interval.high);
}

/* Newton's step in ln T towards a target. The slope of ln eps(ln T) is (eps + P)/(cs2 eps), and
 * that of ln s(ln T) is 1/cs2. Both lines are straight for the linear equation of state, and nearly
 * so for the others. */
static double newton_step(Thermodynamics state, StateVariable given, double target) {
    const double here = given == BY_ENERGY ? state.eps : state.s;
    const double step =
        log(target / here) * state.cs2 / (given == BY_ENERGY ? 1 + state.P / state.eps : 1);
    return isfinite(step) ? step : here < target ? 1 : -1; /* eps(T) may overflow or underflow */
}

/* Bisection guards the steps. */
static double invert(const Eos *eos, StateVariable given, double target) {
    enum { MAX_ITERATIONS = 200 };
    const double converged = 1e-9; /* the step after such a one is lost in round-off */
    if (!(target > 0 && isfinite(target)))
        return NAN;
    Interval bracket = {0, INFINITY};
    double T = clamp(given == BY_ENERGY ? sqrt(sqrt(target / 10)) : cbrt(target / 10), eos->range);
    for (int i = 0; i < MAX_ITERATIONS; i++) {
        double step = newton_step(at_temperature(eos, T), given, target);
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

Thermodynamics eos_state(const Eos *eos, StateVariable given, double value) {
    const double T = given == BY_TEMPERATURE ? value : invert(eos, given, value);
    return isnan(T) ? (Thermodynamics){T, T, T, T, T} : at_temperature(eos, T);
}

void eos_free(Eos *eos) {
    if (eos && eos->release)
        eos->release(eos);
    free(eos);
}
