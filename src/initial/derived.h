/* The inputs that a file gives in another form, which it takes the equation of state to convert: T
 * as s, Ttt, Ttx, ... as the Landau frame's pi_xx, ..., Pi, and Pi as the trace of a conformal
 * stress. */
#pragma once

#include "eos/eos.h"
#include "initial/initial_file.h"

typedef struct {
    const InitialFile *file;
    const Eos *eos;
    const Lattice *lattice;
    const double *scale; /* at each point, the factor of the densities and stresses; or NULL */
} Derivation;

/* Whether the file gives an input, in any form. */
bool derived_has(const InitialFile *file, const char *name);

/* Whether an input is zero throughout, as far as the file's own arrays show. Collective. */
bool derived_is_zero(const InitialFile *file, const Team *team, const char *name);

bool derived_sample(const Derivation *derivation, const char *name, double *values, Error *error);
