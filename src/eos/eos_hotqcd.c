/* The HotQCD collaboration's fit to lattice QCD (2014). With t = T / 154 MeV,
 *   P/T^4 = (1/2) [1 + tanh(3.8706 (t - 0.9761))] N(1/t) / D(1/t).
 * It has a pole near 45 MeV, so below 100 MeV it gives way to a continuation. */
#include <math.h>

#include "base/allocate.h"
#include "base/units.h"
#include "eos/cold_tail.h"
#include "eos/eos_kind.h"

static const double T_CROSSOVER = 0.154, T_JOIN = 0.1;
static const double STEEPNESS = 3.8706, CENTRE = 0.9761;
static const double NUMERATOR[] = {95 * PI * PI / 180, -8.7704, 3.92, 0, 0.3419};
static const double DENOMINATOR[] = {1, -1.26, 0.8425, 0, -0.0475};

typedef struct {
    Eos eos;
    ColdTail tail;
} HotQcd;

static Factor polynomial(const double coefficients[5], double t) {
    double f = 0, first = 0, second = 0, power = 1;
    for (int k = 0; k < 5; k++) {
        f += coefficients[k] * power;
        first -= k * coefficients[k] * power;
        second += k * k * coefficients[k] * power;
        power /= t;
    }
    return (Factor){f, first / f, second / f - first * first / (f * f)};
}

/* (1/2) [1 + tanh(STEEPNESS (t - CENTRE))] */
static Factor switch_on(double t) {
    double decay = exp(-2 * STEEPNESS * (t - CENTRE)), f = 1 / (1 + decay);
    double rate = 2 * STEEPNESS * t, first = decay * f * rate;
    return (Factor){f, first, first * (1 - f * rate)};
}

static Factor fitted_pressure(double T) {
    double t = T / T_CROSSOVER;
    Factor S = switch_on(t), N = polynomial(NUMERATOR, t), D = polynomial(DENOMINATOR, t);
    return (Factor){.value = T * T * T * T * S.value * N.value / D.value,
                    .first = 4 + S.first + N.first - D.first,
                    .second = S.second + N.second - D.second};
}

static Thermodynamics hotqcd_at(const Eos *eos, double T) {
    return T < T_JOIN ? cold_tail_at(&((const HotQcd *)eos)->tail, T)
                      : state_of_pressure(fitted_pressure(T));
}

Eos *eos_hotqcd(void) {
    const double h = 1e-5;
    double third =
        (fitted_pressure(T_JOIN * exp(h)).second - fitted_pressure(T_JOIN * exp(-h)).second) /
        (2 * h);
    HotQcd *qcd = allocate(1, sizeof *qcd);
    qcd->eos = (Eos){.at = hotqcd_at, .range = {0, INFINITY}, .rows = {0, INFINITY}};
    qcd->tail = cold_tail_smooth(T_JOIN, fitted_pressure(T_JOIN), third);
    return &qcd->eos;
}
