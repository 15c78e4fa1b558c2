/* The initial data, as the solver takes them. */
#pragma once

#include "initial/initial_data.h"
#include "solver/ladder.h"

/* Sets every level, with a warning if the grid does not resolve the data. Collective. */
bool initial_start(const InitialData *data, Ladder *ladder, Text *notes, Error *error);

/* Fixed boundaries follow the formulas, or else the edges of the initial state. */
BoundaryData initial_boundary(const InitialData *data);
