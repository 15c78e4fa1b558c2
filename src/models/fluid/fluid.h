/* The fluid: its equation of state, its viscosities and its frame, as functions of temperature. */
#pragma once

#include "eos/dense.h"
#include "eos/lookup.h"
#include "formula/formula.h"
#include "models/fluid/frame.h"
#include "models/fluid/regulator.h"

/* What a closure needs of one state. chi = (eps + P) tau_eps, lambda = (eps + P) tau_Q. */
typedef struct {
    double T, eps, P, cs2, eta, zeta, chi_over_cs2, lambda, c_plus;
    double stiffness; /* tau_P / tau_eps, which without baryons is cs2 */

    /* Of baryons: see eos/dense.h. Their current has the term -kappa grad alpha. */
    double n, kappa, Pn, susceptibility, alpha_x, alpha_y;

    /* In a star T is h, and n the rest mass. Its surface leaves this share of the viscosity. */
    double viscous_share;
} Medium;

/* A transport coefficient: a formula in these variables, or s times one in T. Without either, 0. */
#define STATE_VARIABLES "T, mu, n, eps, P, w, s, cs2"
typedef struct {
    const Formula *formula;
    bool per_entropy;
} Coefficient;

double coefficient_at(Coefficient coefficient, const DenseState *state);

/* Where the fluid is defined, causal and stable. */
typedef struct {
    Interval temperatures, energies;
    double speed; /* the largest c+ */
} Admitted;

typedef struct Fluid {
    /* Set by the caller, who keeps ownership. An ideal fluid has no viscosities and no frame. */
    const Eos *eos;
    Matter matter;
    DenseEos dense;    /* with baryons */
    struct Star *star; /* in cold matter */
    bool linear;       /* P = cs2 eps */
    double cs2;        /* if linear */
    bool viscous;
    Coefficient eta, zeta, diffusion, conductivity;
    Frame frame;
    double shear_relaxation, bulk_relaxation; /* b and b_Pi, in place of a frame */
    Regulator regulator;
    bool may_be_acausal; /* the frame */
    bool any_viscosity;  /* the scheme takes one that vanishes at some temperatures */
    bool weno;           /* the reconstruction is weno5, whose faces are always kept physical */
    bool ideal_start;    /* start from the stress of a perfect fluid */
    double least_speed;  /* of the dissipation, in the rest frame: 0, or 1 for that of light */

    /* Set by fluid_prepare. */
    bool conformal;     /* cs2 = 1/3, constant eta/s and no bulk viscosity: needs no lookup */
    Medium unit;        /* the medium at T = 1, if conformal */
    double speed_ratio; /* c+ / cs; 1 without a frame */
    Lookup lookup;
    Thermodynamics vacuum; /* at the regulator's floor */
    Admitted admitted;     /* narrowed by fluid_admit */
    Interval used;         /* the temperatures that were admitted */
} Fluid;

/* The share of a viscosity's natural size that stands for none: the closure needs the ratios of the
 * viscous coefficients. */
#define NO_VISCOSITY 1e-14

/* An ideal fluid that is evolved as the limit of a viscous one may take any stable frame. */
static inline Frame fluid_closing_frame(const Fluid *fluid) {
    return fluid->viscous ? fluid->frame : (Frame){25, 25};
}

void fluid_prepare(Fluid *fluid);
void fluid_release(Fluid *fluid);

/* Exact and slow. With baryons it has only what eos_state gives, and c+. */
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

/* Appends what is wrong at a temperature. */
void fluid_explain(const Fluid *fluid, double T, Text *text);

/* Appends why the admitted temperatures end where they do, on the upper side or the lower. */
void fluid_explain_limit(const Fluid *fluid, bool upper, Text *text);

/* zeta / (w tau_Pi) of Israel-Stewart theory, held between a small floor and what causality leaves
 * beside the speed of sound and the shear channel's (4/3) / b. */
INLINE double bulk_stiffness(double b, double b_Pi, const Medium *m) {
    const double floor = 1e-3, room = 1 - m->cs2 - (m->eta > 0 ? (4.0 / 3) / b : 0);
    const double wanted = greater(floor, b_Pi * square(1.0 / 3 - m->cs2));
    return m->zeta > 0 ? greater(0, lesser(wanted, room)) : 0;
}
