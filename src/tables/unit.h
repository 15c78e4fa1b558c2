/* Units as tables' headers spell them. */
#pragma once

#include <stdbool.h>

/* A number in this unit, times factor T^temperature_power, is in GeV^dimension. */
typedef struct {
    double factor;
    int dimension;
    int temperature_power; /* 4 for a column of eps/T^4 */
} Unit;

/* Reads products and quotients of powers of GeV, MeV, fm, c and T, in any letter case:
 * "MeV", "GeV/fm^3", "GeV fm-3", "1/GeV", "GeV^{4}". "1" and "-" are pure numbers. */
bool unit_parse(const char *text, Unit *unit);

bool unit_equals(Unit a, Unit b);

/* The size of the unit in powers of GeV, at a temperature in GeV. */
double unit_at(Unit unit, double T);
