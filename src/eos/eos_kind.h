/* What each kind of equation of state provides to eos.c. */
#pragma once

#include "eos/eos.h"

/* The first member of each kind's own struct. */
struct Eos {
    Thermodynamics (*at)(const Eos *eos, double T); /* need set only eps, P and cs2 */
    void (*release)(Eos *eos);                      /* of what the struct points to; may be NULL */
    Interval range, rows;
};
