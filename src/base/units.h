/* Natural units: every quantity is a power of GeV; or in a star, where G = 1 too, of M_sun. */
#pragma once

#include <stdbool.h>

#define PI 3.14159265358979323846
#define HBAR_C 0.1973269804593025 /* GeV fm, from the exact SI values of h, c and e */

/* In a star's units. */
#define KILOMETRE (1 / 1.476625)
#define MILLISECOND (1e-3 / 4.925491e-6)
#define G_PER_CM3 (1 / 6.17583e17)

/* The words of output.message_units. */
typedef enum { IN_GEV, IN_FM, IN_SOLAR_MASSES, IN_KM } UnitSystem;

/* How messages show their numbers. Like the locale, it is the thread's own, and every call of the
 * library sets it for its run. Files are always in natural units. */
typedef struct {
    UnitSystem system;
    const char *unitless; /* the coordinates that are not lengths, or NULL */
} MessageUnits;

void message_units_use(MessageUnits units);

typedef struct {
    char text[32];
} Shown;

/* A value for a message. The symbol is 'T' for a temperature, which gives "0.15 GeV" or "150 MeV";
 * or a coordinate, 't', 'x', 'y' or 'z', which gives "5.06773", "1 fm", "2 km" or "3 ms". */
Shown shown(char symbol, double value);

/* The same, to so many digits. */
Shown shown_to(int digits, char symbol, double value);
