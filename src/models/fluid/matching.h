/* Between T^{ab} and the Landau frame, for initial data at one point. The frame is orthonormal. */
#pragma once

#include "eos/eos.h"

/* T^{ab} = (eps + pressure) u^a u^b + pressure g^{ab} + pi^{ab}, where pressure = P + Pi. */
typedef struct {
    double eps, pressure, v[3], pi[3][3];
} LandauFrame;

void landau_frame_tensor(const LandauFrame *frame, double T[4][4]);

/* For a tensor that has none, the perfect conformal fluid with its T^{ta}; or if there is none
 * either, one at rest with its T^{tt}, or else vacuum. */
LandauFrame landau_frame_of(double T[4][4]);

/* Finds the state with the same T^{ta}, but with this bulk pressure, and with no shear stress
 * unless it is kept. False if there is none. */
bool landau_frame_shed(LandauFrame *frame, const Eos *eos, bool keep_shear, double Pi);
