/* What a fluid's baryons add to its model, beside their current. */
#pragma once

#include "models/fluid/observe/derived.h"

/* The perfect fluid that has the frame's T^{0a} and J^0, as its x, u^j and y in p[0] to p[4]. If
 * there is none it returns false. With a regulator there always is: the densities are repaired. */
bool baryons_recover(const Fluid *fluid, bool repairs, double T0[4], double *J0, double p[5]);

/* Sets x and y to those of the vacuum: at the regulator's floors, and for the plasma with mu = 0.
 */
void baryons_vacuum(const Fluid *fluid, double chart[2]);

/* Of one state. Slow. */
Medium baryons_medium(const Fluid *fluid, double x, double y);

/* ModelKind.diagnose */
void baryons_diagnose(const Model *model, const Batch *point, Text *text);

/* Adds n, mu and J^a; and those of the Landau frame, with the diffusion current. */
void baryons_add_fields(Model *model);
void baryons_add_landau_fields(Model *model);

/* Given the Landau frame's eps, and its velocity in the rows u, fills its other slots. */
void baryons_match(const Fluid *fluid, int n, Row *u, Row *slots);
