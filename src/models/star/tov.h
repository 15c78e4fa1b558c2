/* Static stars in the continuum, by Tolman, Oppenheimer and Volkoff's equations. */
#pragma once

#include "eos/cold.h"

typedef struct {
    double H; /* at the centre */
    double mass, radius;
} Tov;

Tov tov_solve(const ColdEos *eos, double H);

/* The heaviest that the equation of state reaches. Denser ones are unstable. */
Tov tov_heaviest(const ColdEos *eos);

/* The stable one of that mass, which the heaviest must have at least. All NaN if there is none. */
Tov tov_of_mass(const ColdEos *eos, Tov heaviest, double mass);

/* The one with that rest-mass density at its centre, which the equation of state must reach. */
Tov tov_of_density(const ColdEos *eos, double rho);
