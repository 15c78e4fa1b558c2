/* Barotropic equations of state, smooth and thermodynamically consistent. They are evaluated point
 * by point, at set-up; kernels read them through models/fluid/medium.h. */
#pragma once

#include "base/text.h"

/* A state of equilibrium. */
typedef struct {
    double T, eps, P, s, cs2;
} Thermodynamics;

/* The quantity that picks one. */
typedef enum { BY_TEMPERATURE, BY_ENERGY, BY_ENTROPY, BY_PRESSURE } StateVariable;

/* What names a state: the temperature; that and a baryon density (dense.h); or in cold matter the
 * enthalpy (cold.h). */
typedef enum { NEUTRAL, BARYONS, COLD } Matter;

typedef struct {
    double low, high;
} Interval;

typedef struct Eos Eos;

/* P = cs2 eps, with eps = alpha T^(1 + 1/cs2). Conformal for cs2 = 1/3. */
Eos *eos_linear(double alpha, double cs2);

/* The HotQCD (2014) fit, continued smoothly below 100 MeV. */
Eos *eos_hotqcd(void);

/* A smooth fit to rows of positive values in powers of GeV, in order of rising T. It is continued
 * to all temperatures. Returns NULL if the rows do not give 0 < cs2 <= 1. */
Eos *eos_tabulated(int rows, const double *T, const double *eps, const double *P, Error *error);

/* The temperatures of a table's first and last rows; (0, infinity) for the other kinds. */
Interval eos_rows(const Eos *eos);

/* Which ends of a table the fluid has passed, as far as eos_warn_beyond_rows has said. */
typedef struct {
    bool below, above;
} Excursions;

/* Appends a warning the first time that the fluid, with these temperatures at time t, passes each.
 */
void eos_warn_beyond_rows(const Eos *eos, Interval T, double t, Excursions *said, Text *warnings);

/* Gives up a table's continuation, so that its range is that of its rows. */
void eos_confine(Eos *eos);

/* The temperatures at which it is defined: (0, infinity) unless it is confined. */
Interval eos_range(const Eos *eos);

/* The state with this T, eps or s. By temperature it continues smoothly a little way beyond
 * eos_range. By the others it is exact to round-off, and all NaN outside that range. */
Thermodynamics eos_state(const Eos *eos, StateVariable given, double value);

void eos_free(Eos *eos);
