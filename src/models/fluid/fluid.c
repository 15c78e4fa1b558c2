#include "models/fluid/fluid.h"

#include <math.h>
#include <stdlib.h>

#include "base/units.h"
#include "models/fluid/medium.h"

/* Lookups reach from 1 eV to 1 PeV, in steps of at most 0.4% in T; eps goes roughly as T^4. */
static const Interval LOOKUP_TEMPERATURES = {1e-9, 1e6};
static const Interval LOOKUP_ENERGIES = {1e-60, 1e40};
enum { T_RESOLUTION = 8, EPS_RESOLUTION = 6 };

/* Causality and stability are checked at temperatures this far apart. */
static const double CHECK_RATIO = 1.001;

static Thermodynamics state_at(const Fluid *fluid, double T) {
    return eos_state(fluid->eos, BY_TEMPERATURE, T);
}

double coefficient_at(Coefficient coefficient, const DenseState *at) {
    const double values[] = {at->T, at->mu, at->n, at->eps, at->P, at->eps + at->P, at->s, at->cs2};
    return !coefficient.formula ? 0
                                : (coefficient.per_entropy ? at->s : 1) *
                                      formula_evaluate(coefficient.formula, values);
}

static bool varies(Coefficient coefficient) {
    return coefficient.formula && !formula_is_constant(coefficient.formula);
}

static bool has_frame(const Fluid *fluid) {
    return fluid->shear_relaxation == 0;
}

/* Without a frame, lambda is only the scale of w tau. */
static void add_relaxation(const Fluid *fluid, Medium *m) {
    const double b = fluid->shear_relaxation;
    if (has_frame(fluid)) {
        double w_tau = (4 * m->eta / 3 + m->zeta) / (4 * m->cs2);
        m->chi_over_cs2 = fluid->frame.a1 * w_tau / m->cs2;
        m->lambda = fluid->frame.a2 * w_tau;
        m->c_plus = frame_c_plus(fluid->frame, m->cs2);
    } else {
        m->lambda = b * (m->eta + m->zeta);
        m->c_plus = sqrt(m->cs2 + (m->eta > 0 ? (4.0 / 3) / b : 0) +
                         bulk_stiffness(b, fluid->bulk_relaxation, m));
    }
}

Medium fluid_medium(const Fluid *fluid, double T) {
    const Thermodynamics state = state_at(fluid, T);
    const DenseState at = {T, .eps = state.eps, .P = state.P, .s = state.s, .cs2 = state.cs2};
    Medium medium = {.T = T, .eps = at.eps, .P = at.P, .cs2 = at.cs2, .stiffness = at.cs2};
    if (fluid->matter == NEUTRAL) {
        medium.eta = coefficient_at(fluid->eta, &at);
        medium.zeta = coefficient_at(fluid->zeta, &at);
    }
    if (medium.eta == 0 && medium.zeta == 0 && fluid->any_viscosity &&
        (varies(fluid->eta) || varies(fluid->zeta) || fluid->matter == BARYONS))
        medium.eta = NO_VISCOSITY * state.s;
    add_relaxation(fluid, &medium);
    return medium;
}

static void viscous_columns(const void *fluid, double T, double values[LOOKUP_COLUMNS]) {
    medium_store(fluid_medium(fluid, T), values, 1);
}

/* Just outside the equation of state's range, P and T continue along their tangents. */
static void ideal_columns(const void *context, double eps, double values[LOOKUP_COLUMNS]) {
    const Fluid *fluid = context;
    const Admitted *range = &fluid->admitted;
    const Thermodynamics state =
        eps <= range->energies.low    ? state_at(fluid, range->temperatures.low)
        : eps >= range->energies.high ? state_at(fluid, range->temperatures.high)
                                      : eos_state(fluid->eos, BY_ENERGY, eps);
    const double dP = state.cs2 * (eps - state.eps);
    values[MEDIUM_P] = state.P + dP;
    values[MEDIUM_CS2] = state.cs2;
    values[MEDIUM_T] = state.T * (1 + dP / (state.eps + state.P));
}

static bool is_conformal(const Fluid *fluid) {
    return fluid->linear && fabs(3 * fluid->cs2 - 1) < 1e-15 && fluid->eta.per_entropy &&
           !varies(fluid->eta) && !varies(fluid->zeta) && fluid_medium(fluid, 1).zeta == 0;
}

static Interval overlap(Interval a, Interval b) {
    return (Interval){fmax(a.low, b.low), fmin(a.high, b.high)};
}

static bool needs_lookup(const Fluid *fluid) {
    return fluid->matter == NEUTRAL && (fluid->viscous ? !fluid->conformal : !fluid->linear);
}

/* Where the fluid is defined, causal or not. */
static Interval defined_range(const Fluid *fluid) {
    Interval range = eos_range(fluid->eos);
    return needs_lookup(fluid) ? overlap(range, LOOKUP_TEMPERATURES) : range;
}

void fluid_prepare(Fluid *fluid) {
    fluid->conformal = is_conformal(fluid);
    fluid->speed_ratio = fluid->frame.a1 > 0 ? frame_c_plus(fluid->frame, 1) : 1;
    if (fluid->regulator.enabled && fluid->matter != COLD)
        fluid->vacuum = state_at(fluid, fluid->regulator.floor);
    Interval T = fluid->admitted.temperatures = defined_range(fluid);
    fluid->admitted.energies = (Interval){0, INFINITY};
    fluid->admitted.speed = fluid->may_be_acausal ? INFINITY : FASTEST_CAUSAL_SPEED;
    if (fluid->conformal)
        fluid->unit = fluid_medium(fluid, 1);
    if (!needs_lookup(fluid))
        return;
    /* The margins serve values at faces and within a step, which may stray from the range. */
    if (fluid->viscous) {
        fluid->lookup =
            lookup_create(viscous_columns, fluid, 0.95 * T.low, 1.05 * T.high, T_RESOLUTION);
        return;
    }
    fluid->admitted.energies = (Interval){state_at(fluid, T.low).eps, state_at(fluid, T.high).eps};
    Interval eps = overlap(fluid->admitted.energies, LOOKUP_ENERGIES);
    fluid->lookup = lookup_create(ideal_columns, fluid, eps.low / 2, 2 * eps.high, EPS_RESOLUTION);
    fluid->admitted.energies = eps;
}

void fluid_release(Fluid *fluid) {
    lookup_free(&fluid->lookup);
    free(fluid->star);
}

/* What can be wrong at one temperature. */
typedef enum { VALID, UNDEFINED, BAD_VISCOSITY, ACAUSAL } Verdict;

static Verdict judge(const Fluid *fluid, double T) {
    Interval range = defined_range(fluid);
    if (!(T >= range.low && T <= range.high))
        return UNDEFINED;
    Thermodynamics state = state_at(fluid, T);
    if (!(isnormal(state.eps) && state.eps > 0 && state.cs2 > 0 && state.cs2 <= 1))
        return UNDEFINED;
    if (!fluid->viscous)
        return VALID;
    Medium medium = fluid_medium(fluid, T);
    if (!(medium.eta >= 0 && medium.zeta >= 0 && medium.lambda > 0 && isfinite(medium.lambda)))
        return BAD_VISCOSITY;
    return speed_is_causal(medium.c_plus) || fluid->may_be_acausal ? VALID : ACAUSAL;
}

/* `stiffest` is the largest cs2 that a suggested frame must allow. */
static void explain(const Fluid *fluid, double T, double stiffest, Text *text) {
    Interval range = defined_range(fluid);
    Verdict verdict = judge(fluid, T);
    if (verdict == BAD_VISCOSITY) {
        const Medium m = fluid_medium(fluid, T);
        const double s = state_at(fluid, T).s;
        text_append(text,
                    "at T = %s, eta/s = %g and zeta/s = %g: both must be finite and not "
                    "negative, and one positive (model.equations = euler has no viscosity)",
                    shown('T', T).text, m.eta / s, m.zeta / s);
    } else if (verdict == ACAUSAL && !has_frame(fluid)) {
        double cs2 = state_at(fluid, T).cs2;
        text_append(text,
                    "model.shear_relaxation = %g is acausal at T = %s, where cs2 = %.6g: it "
                    "must be at least %.6g",
                    fluid->shear_relaxation, shown('T', T).text, cs2,
                    (4.0 / 3) / (1 - fmax(cs2, stiffest)));
    } else if (verdict == ACAUSAL) {
        double cs2 = state_at(fluid, T).cs2;
        text_append(text,
                    "the frame a1 = %g, a2 = %g is acausal at T = %s, where cs2 = %.6g and "
                    "c+ = %.9g; ",
                    fluid->frame.a1, fluid->frame.a2, shown('T', T).text, cs2,
                    frame_c_plus(fluid->frame, cs2));
        const bool can_heat = fluid->dense.is_gas && fluid->dense.gamma < 2;
        frame_suggest(can_heat ? fluid->dense.gamma - 1 : fmax(cs2, stiffest), text);
        text_append(text, ", and model.acausal = allow runs this one as it is");
    } else if (T < range.low || T > range.high) {
        text_append(text, "the equation of state's table covers only the range T = %s to %s",
                    shown('T', range.low).text, shown('T', range.high).text);
    } else {
        text_append(text, "the equation of state gives no usable eps and cs2 at T = %s",
                    shown('T', T).text);
    }
}

/* The last valid temperature on the way from `from` to `to`. */
static double last_valid(const Fluid *fluid, double from, double to) {
    for (double T = from; T != to;) {
        double next = to > T ? fmin(T * CHECK_RATIO, to) : fmax(T / CHECK_RATIO, to);
        if (judge(fluid, next) != VALID)
            return T;
        T = next;
    }
    return to;
}

double fluid_largest_cs2(const Fluid *fluid, Interval range) {
    double cs2 = state_at(fluid, range.high).cs2, T = range.low;
    while (T < range.high) {
        cs2 = fmax(cs2, state_at(fluid, T).cs2);
        T *= CHECK_RATIO;
    }
    return cs2;
}

static bool refuse_at(const Fluid *fluid, double T, Interval used, Error *error) {
    Text text = {0};
    explain(fluid, T, fluid_largest_cs2(fluid, overlap(used, defined_range(fluid))), &text);
    error_set(error, STATUS_BAD_INPUT, "the fluid has T = %s to %s, but %s",
              shown('T', used.low).text, shown('T', used.high).text, text.data);
    free(text.data);
    return false;
}

static const double INTERVAL_RATIO = 1 + 1.0 / (1 << T_RESOLUTION); /* of the lookup, at most */

/* How far the fluid may go. A bad viscosity spoils the whole interval of the lookup that has it. */
static double admitted_end(const Fluid *fluid, double from, double to) {
    const double T = last_valid(fluid, from, to);
    if (judge(fluid, to > from ? T * CHECK_RATIO : T / CHECK_RATIO) != BAD_VISCOSITY)
        return T;
    return to > from ? fmax(T / INTERVAL_RATIO, from) : fmin(T * INTERVAL_RATIO, from);
}

bool fluid_admit(Fluid *fluid, Interval used, Error *error) {
    fluid->used = used;
    if (judge(fluid, used.low) != VALID)
        return refuse_at(fluid, used.low, used, error);
    double reached = last_valid(fluid, used.low, used.high);
    if (reached < used.high)
        return refuse_at(fluid, fmin(reached * CHECK_RATIO, used.high), used, error);
    if (fluid->viscous && needs_lookup(fluid)) {
        Interval range = defined_range(fluid);
        fluid->admitted.temperatures = (Interval){admitted_end(fluid, used.low, range.low),
                                                  admitted_end(fluid, used.high, range.high)};
    }
    return true;
}

void fluid_explain(const Fluid *fluid, double T, Text *text) {
    explain(fluid, T, 0, text);
}

void fluid_explain_limit(const Fluid *fluid, bool upper, Text *text) {
    const Interval T = fluid->admitted.temperatures;
    const double last = upper ? last_valid(fluid, T.high, T.high * INTERVAL_RATIO)
                              : last_valid(fluid, T.low, T.low / INTERVAL_RATIO);
    explain(fluid, upper ? last * CHECK_RATIO : last / CHECK_RATIO, 0, text);
}
