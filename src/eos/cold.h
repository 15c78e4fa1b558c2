/* Cold matter, in the units G = c = M_sun = 1. A state is named by H = ln h, where h = w / rho is
 * the enthalpy per rest mass. Then dP = w dH, and a star's surface is H = 0. */
#pragma once

#include "eos/eos.h"
#include "eos/lookup.h"

typedef struct {
    double P, cs2, eps, h;
} ColdState;

enum { COLD_COLUMNS = sizeof(ColdState) / sizeof(double) };

/* No look-up goes below this H. */
#define LEAST_ENTHALPY 1e-32

typedef struct {
    Lookup lookup;     /* of a ColdState, by H */
    double highest;    /* H at which it ends */
    const char *limit; /* why it ends there */
} ColdEos;

/* P = K rho^gamma, and eps = rho + P / (gamma - 1). */
Eos *eos_polytrope(double K, double gamma);

/* From rows in which eps and P are positive and rise, the first two faster in P. */
Eos *eos_cold_table(int rows, const double *eps, const double *P);

/* For those two: tabulates a function up to `highest`, or to where sound reaches light's speed. */
typedef ColdState ColdFunction(const void *context, double H);
Eos *eos_cold(ColdFunction *function, const void *context, double highest, const char *limit);

/* NULL for any other equation of state. */
const ColdEos *cold_of(const Eos *eos);

ColdState cold_state(const ColdEos *eos, double H);

static inline double rest_density(ColdState state) {
    return (state.eps + state.P) / state.h;
}
