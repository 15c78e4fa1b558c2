/* The perfect fluid with given densities, by searches that cannot fail. They serve the few points
 * at which Newton's method has. */
#include "base/elementary.h"
#include "models/baryons/baryons.h"
#include "models/fluid/geometry.h"

void baryons_vacuum(const Fluid *fluid, double chart[2]) {
    const Regulator *r = &fluid->regulator;
    const DenseRequest floors = {BY_TEMPERATURE, r->floor,
                                 .charge = fluid->dense.is_gas ? r->least_density : 0};
    chart[1] = 0;
    dense_find(&fluid->dense, floors, chart);
}

/* v (E + P) = M, with eps = E - M v and n = D / gamma. Since 0 < P < E, v lies in a bracket. */
static double find_speed(const DenseEos *eos, double E, double M, double D) {
    Interval v = {M / (2 * E), M / E};
    for (int i = 0; i < MANTISSA_BITS; i++) {
        const double mean = (v.low + v.high) / 2;
        const double P = dense_pressure(eos, E - M * mean, D * sqrt(1 - square(mean)));
        *(mean * (E + P) > M ? &v.high : &v.low) = mean;
    }
    return v.low;
}

/* The four-velocity at which a fluid at the floor has M = w gamma u, by secants in ln u. */
static double find_coldest(const Fluid *fluid, double M, double D, double chart[2]) {
    enum { MOST_ITERATIONS = 30 };
    double u = M > 0, step = 0, miss = 0, slope = 1;
    for (int i = 0; i < MOST_ITERATIONS; i++, u *= exp(step)) {
        const DenseRequest cold = {BY_TEMPERATURE, fluid->regulator.floor,
                                   .charge = D / hypot(1, u)};
        dense_find(&fluid->dense, cold, chart);
        const DenseState at = dense_state(&fluid->dense, chart);
        const double next = log((at.eps + at.P) * hypot(1, u) * u / M);
        if (!(fabs(next) > 1e-13))
            break;
        slope = i > 0 ? fmax(0.5, (next - miss) / step) : slope;
        miss = next;
        step = -miss / slope;
    }
    return u;
}

/* A gas keeps the vacuum's density. Momentum beyond the largest velocity is taken away, which adds
 * no energy. */
static void bound_densities(const Fluid *fluid, double T0[4], double *J0) {
    const Regulator *r = &fluid->regulator;
    const double M = sqrt(spatial_square(ANY_SHAPE, T0));
    const double most = fmax(T0[0], 0) * r->fastest / hypot(1, r->fastest);
    *J0 = fluid->dense.is_gas ? fmax(*J0, r->least_density) : *J0;
    for (int j = 1; j <= 3 && M > most; j++)
        T0[j] *= most / M;
}

/* Too little energy is raised to that of the coldest fluid with the same momentum and baryons. */
bool baryons_recover(const Fluid *fluid, bool repairs, double T0[4], double *J0, double p[5]) {
    const DenseEos *eos = &fluid->dense;
    if (repairs)
        bound_densities(fluid, T0, J0);
    const double E = T0[0], M = sqrt(spatial_square(ANY_SHAPE, T0));
    const double v = E > M ? find_speed(eos, E, M, *J0) : NAN, gamma = 1 / sqrt(1 - v * v);
    double chart[] = {0, 0}, u = gamma * v;
    const bool found =
        isfinite(u) &&
        dense_find(eos, (DenseRequest){BY_ENERGY, E - M * v, .charge = *J0 / gamma}, chart);
    if (repairs && !(found && dense_state(eos, chart).T >= fluid->regulator.floor)) {
        u = find_coldest(fluid, M, *J0, chart);
        const DenseState at = dense_state(eos, chart);
        T0[0] = at.eps + (at.eps + at.P) * u * u;
    }
    p[0] = chart[0];
    p[4] = chart[1];
    for (int j = 1; j <= 3; j++)
        p[j] = M > 0 ? u * T0[j] / M : 0;
    return (found || repairs) && isfinite(E + M + p[0] + p[4]);
}
