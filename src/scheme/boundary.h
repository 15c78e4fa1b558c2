/* Ghost points on the edges of the grid. */
#pragma once

#include "scheme/stepper.h"

/* Call it after the exchange between ranks, whose ghosts a mirror may need. It wraps a periodic
 * axis that is not split. `held` has the ghosts of fixed boundaries, as Kernels.initial gives them.
 */
void boundaries_fill(const Stepper *stepper, const Field *held, const Field *field, double t);
