/* The report's samples. They have times of their own, so that no verdict depends on the output. No
 * step is shortened for them: each is taken after the finest level's first step past its time. */
#pragma once

#include "analysis/report/validity.h"

/* Whether the finest level has reached one. It is the same on all ranks, and not collective. */
bool sample_is_due(const Validity *validity, const Ladder *ladder);

/* Takes what is due, between two rounds; if the run `ends`, at once. `initial_total` is the finest
 * level's first conserved one, or NaN. Collective. */
void sample_take(Validity *validity, const Ladder *ladder, double initial_total, bool ends);
