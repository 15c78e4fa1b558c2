/* The shape of the first conserved density in the plane of the first two axes. */
#pragma once

#include "solver/level.h"

enum { MAX_HARMONIC = 4 };

/* |<z^n>| / <|z|^n> for each n up to MAX_HARMONIC, with z = x + iy from the centre. Collective. */
void measure_eccentricities(const Level *level, double eccentricity[MAX_HARMONIC + 1]);
