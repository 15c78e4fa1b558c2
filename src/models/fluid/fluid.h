/* The fluid: its equation of state, its viscosities and its frame, as functions of temperature. */
#pragma once

#include "eos/eos.h"
#include "eos/lookup.h"
#include "formula/formula.h"
#include "models/fluid/frame.h"
#include "models/fluid/regulator.h"

/* What a closure needs of one state. chi = (eps + P) tau_eps, lambda = (eps + P) tau_Q. */
typedef struct {
    double T, eps, P, cs2, eta, zeta, chi_over_cs2, lambda, c_plus;
} Medium;

/* Where the fluid is defined, causal and stable. */
typedef struct {
    Interval temperatures, energies;
} Admitted;

typedef struct Fluid {
    /* Set by the caller, who keeps ownership. An ideal fluid has no viscosities and no frame. */
    const Eos *eos;
    bool linear; /* P = cs2 eps */
    double cs2;  /* if linear */
    const Formula *eta_over_s, *zeta_over_s;
    Frame frame;
    bool may_be_acausal;                      /* the frame */
    double shear_relaxation, bulk_relaxation; /* b and b_Pi, in place of a frame */
    Regulator regulator;
    bool any_viscosity; /* the scheme takes one that vanishes at some temperatures */
    bool weno;          /* the reconstruction is weno5, whose faces are always kept physical */
    double least_speed; /* of the dissipation, in the rest frame: 0, or 1 for that of light */
    bool ideal_start;   /* start from the stress of a perfect fluid */

    /* Set by fluid_prepare. */
    bool conformal; /* cs2 = 1/3, constant eta/s and no bulk viscosity: needs no lookup */
    Medium unit;    /* the medium at T = 1, if conformal */
    Lookup lookup;
    Thermodynamics vacuum; /* at the regulator's floor */
    Admitted admitted;     /* narrowed by fluid_admit */
    Interval used;         /* the temperatures that were admitted */
} Fluid;

void fluid_prepare(Fluid *fluid);
void fluid_release(Fluid *fluid);

/* Exact and slow. */
Medium fluid_medium(const Fluid *fluid, double T);
double fluid_largest_cs2(const Fluid *fluid, Interval range);

/* Refuses temperatures at which the fluid is undefined, acausal or unstable, and finds how far
 * beyond those in use a run may go. */
bool fluid_admit(Fluid *fluid, Interval used, Error *error);

/* A signal with c > 1 reaches an infinite coordinate speed at |v| c = 1, which is (c^2 - 1) u^2
 * = 1. Beyond that it runs back in time, and the initial value problem is ill-posed. */
#define MOST_SUPERLUMINAL_BOOST 0.95

INLINE bool is_well_posed(double c, double u2) {
    return (c * c - 1) * u2 < MOST_SUPERLUMINAL_BOOST;
}

/* Appends why the admitted temperatures end where they do, on the upper side or the lower. */
void fluid_explain_limit(const Fluid *fluid, bool upper, Text *text);

/* zeta / (w tau_Pi) of Israel-Stewart theory, held between a small floor and what causality leaves
 * beside the speed of sound and the shear channel's (4/3) / b. */
INLINE double bulk_stiffness(double b, double b_Pi, const Medium *m) {
    const double floor = 1e-3, room = 1 - m->cs2 - (m->eta > 0 ? (4.0 / 3) / b : 0);
    const double wanted = greater(floor, b_Pi * square(1.0 / 3 - m->cs2));
    return m->zeta > 0 ? greater(0, lesser(wanted, room)) : 0;
}
