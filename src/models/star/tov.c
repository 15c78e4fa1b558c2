#include "models/star/tov.h"

#include <math.h>

#include "spacetime/gravity.h"

/* The searches go down in H by this ratio. Below the least there are white dwarfs and planets. */
static const double SEARCH_RATIO = 1.1, LEAST_SEARCHED = 1e-3;

typedef struct {
    double r, m;
} Shell;

/* With H = H_c (1 - x^2), both r and m are smooth in x from the centre to the surface at 1. */
static Shell slopes(const ColdEos *eos, double central, double x, Shell at) {
    const ColdState state = cold_state(eos, central * (1 - x * x));
    const double dr = 2 * central * x / gravity_at(at.r, at.m, state.P);
    return (Shell){dr, 4 * PI * square(at.r) * state.eps * dr};
}

static Shell moved(Shell from, double h, Shell slope) {
    return (Shell){from.r + h * slope.r, from.m + h * slope.m};
}

/* Runge and Kutta's fourth order, in steps that are shorter near the centre. */
Tov tov_solve(const ColdEos *eos, double H) {
    const ColdState centre = cold_state(eos, H);
    double x = 1e-5;
    const double r = x * sqrt(3 * H / (2 * PI * (centre.eps + 3 * centre.P)));
    Shell y = {r, 4 * PI / 3 * centre.eps * r * r * r};
    while (x < 1) {
        const double h = fmin(fmin(x / 16, 1e-3), 1 - x);
        const Shell k1 = slopes(eos, H, x, y), k2 = slopes(eos, H, x + h / 2, moved(y, h / 2, k1));
        const Shell k3 = slopes(eos, H, x + h / 2, moved(y, h / 2, k2));
        const Shell k4 = slopes(eos, H, x + h, moved(y, h, k3));
        y = moved(moved(moved(moved(y, h / 6, k1), h / 3, k2), h / 3, k3), h / 6, k4);
        x += h;
    }
    return (Tov){H, y.m, y.r};
}

static Tov heavier(Tov one, Tov other) {
    return other.mass > one.mass ? other : one;
}

Tov tov_heaviest(const ColdEos *eos) {
    Tov best = tov_solve(eos, eos->highest);
    for (int k = 1; eos->highest > LEAST_SEARCHED * pow(SEARCH_RATIO, k); k++)
        best = heavier(best, tov_solve(eos, eos->highest / pow(SEARCH_RATIO, k)));
    for (int k = 1; k <= 12; k++) {
        const double H = best.H, ratio = pow(SEARCH_RATIO, ldexp(1, -k));
        best = heavier(best, tov_solve(eos, H / ratio));
        best = heavier(best, tov_solve(eos, fmin(H * ratio, eos->highest)));
    }
    return best;
}

typedef double Measure(const ColdEos *eos, double H);

static double mass_at(const ColdEos *eos, double H) {
    return tov_solve(eos, H).mass;
}

static double density_at(const ColdEos *eos, double H) {
    return rest_density(cold_state(eos, H));
}

static Tov bisect(const ColdEos *eos, Measure *measure, double target, Interval H) {
    while (H.high - H.low > 1e-14 * H.high) {
        const double mean = (H.low + H.high) / 2;
        *(measure(eos, mean) > target ? &H.high : &H.low) = mean;
    }
    return tov_solve(eos, H.high);
}

Tov tov_of_mass(const ColdEos *eos, Tov heaviest, double mass) {
    Interval H = {heaviest.H / SEARCH_RATIO, heaviest.H};
    while (H.low > LEAST_SEARCHED && mass_at(eos, H.low) > mass)
        H = (Interval){H.low / SEARCH_RATIO, H.low};
    return H.low > LEAST_SEARCHED ? bisect(eos, mass_at, mass, H) : (Tov){NAN, NAN, NAN};
}

Tov tov_of_density(const ColdEos *eos, double rho) {
    return bisect(eos, density_at, rho, (Interval){LEAST_ENTHALPY, eos->highest});
}
