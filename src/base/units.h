/* Natural units: every quantity is a power of GeV. */
#pragma once

#define PI 3.14159265358979323846
#define HBAR_C 0.1973269804593025 /* GeV fm, from the exact SI values of h, c and e */
