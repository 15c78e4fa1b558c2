#include "eos/dense.h"

#include "base/allocate.h"
#include "eos/eos_kind.h"

typedef struct {
    Eos eos;
    DenseEos dense;
} Dense;

DenseState dense_state(const DenseEos *eos, const double chart[2]) {
    const Chart at = {chart[0], chart[1], exp(chart[0]), exp(chart[1])};
    return eos->is_gas ? gas_state(*eos, at) : plasma_state(*eos, at);
}

static Thermodynamics reference_at(const Eos *eos, double T) {
    const DenseEos *dense = dense_of(eos);
    const double x = dense->is_gas ? log(T) / 4 : log(T) + log(dense->a) / 4;
    const DenseState state = dense_state(dense, (double[]){x, 0});
    return (Thermodynamics){.eps = state.eps, .P = state.P, .cs2 = state.cs2};
}

Eos *eos_dense(DenseEos dense) {
    Dense *made = allocate(1, sizeof *made);
    *made = (Dense){{.at = reference_at, .range = {0, INFINITY}, .rows = {0, INFINITY}}, dense};
    return &made->eos;
}

const DenseEos *dense_of(const Eos *eos) {
    return eos && eos->at == reference_at ? &((const Dense *)eos)->dense : NULL;
}

double dense_pressure(const DenseEos *eos, double eps, double n) {
    return eos->is_gas ? (eos->gamma - 1) * (eps - eos->mass * n) : eps / 3;
}

static void find_gas(const DenseEos *eos, DenseRequest r, double chart[2]) {
    const double T = r.value;
    chart[1] = r.by_mu ? (r.charge - eos->mass) / T + log(T) / (eos->gamma - 1) : log(r.charge);
    chart[0] = 0.25 * (r.given == BY_TEMPERATURE ? log(T) + chart[1]
                       : r.given == BY_ENERGY    ? log(dense_pressure(eos, r.value, r.charge))
                                                 : log(r.value));
}

static double plasma_x(const DenseEos *eos, DenseRequest r, double y) {
    const double a2 = square(sinh(y));
    return r.given == BY_TEMPERATURE ? log(r.value) + log(eos->a + a2 * (eos->b + eos->c * a2)) / 4
                                     : log(r.value / (r.given == BY_ENERGY ? 3 : 1)) / 4;
}

/* P is quadratic in T^2. */
static double plasma_temperature(const DenseEos *eos, DenseRequest r) {
    if (r.given == BY_TEMPERATURE)
        return r.value;
    const double mu2 = square(r.charge), linear = eos->b * mu2;
    const double thermal = r.value / (r.given == BY_ENERGY ? 3 : 1) - eos->c * square(mu2);
    return sqrt(2 * thermal / (linear + sqrt(square(linear) + 4 * eos->a * thermal)));
}

/* Newton's method for y, within a bracket. Beyond that, T is lost in the round-off of eps. */
static double plasma_y(const DenseEos *eos, DenseRequest r, double y) {
    enum { MOST_ITERATIONS = 100, FARTHEST = 18 };
    Interval bracket = {-FARTHEST, FARTHEST};
    for (int i = 0; i < MOST_ITERATIONS; i++) {
        const DenseState at = dense_state(eos, (double[]){plasma_x(eos, r, y), y});
        const double heating = r.given == BY_TEMPERATURE ? 0.75 * square(at.n) * at.T / at.P : 0;
        const double step = (r.charge - at.n) / ((at.susceptibility + heating) * at.alpha_y);
        if (fabs(step) < 1e-9 || fabs(r.charge - at.n) < 1e-15 * fabs(at.n))
            return fabs(step) < 1e-9 ? y + step : y;
        *(r.charge > at.n ? &bracket.low : &bracket.high) = y;
        y += fmax(-1, fmin(step, 1));
        y = y > bracket.low && y < bracket.high ? y : (bracket.low + bracket.high) / 2;
    }
    return NAN;
}

/* At T = 0 the plasma has P = c mu^4 and n = 4 c mu^3. */
static bool can_hold(const DenseEos *eos, DenseRequest r) {
    return r.given == BY_TEMPERATURE ||
           256 * eos->c * exp(12 * plasma_x(eos, r, 0)) >= square(square(r.charge)) || eos->c == 0;
}

bool dense_find(const DenseEos *eos, DenseRequest request, double chart[2]) {
    if (eos->is_gas) {
        find_gas(eos, request, chart);
    } else {
        chart[1] = request.by_mu ? asinh(request.charge / plasma_temperature(eos, request))
                   : can_hold(eos, request)
                       ? plasma_y(eos, request, isfinite(chart[1]) ? chart[1] : 0)
                       : NAN;
        chart[0] = plasma_x(eos, request, chart[1]);
    }
    return isfinite(chart[0] + chart[1]);
}
