/* Whether a run starts with the stress that its file gives. A model may have no room for a part of
 * it, and the regulator may cut another, so the difference is measured and not foreseen. */
#pragma once

#include "initial/initial_data.h"
#include "solver/ladder.h"

/* Compares the finest level's fields with the inputs that are `audited`, and warns of those that
 * differ. The first of them is the unit for all. After ladder_admit; collective. */
bool initial_audit(const InitialData *data, const Ladder *ladder, Text *notes, Error *error);
