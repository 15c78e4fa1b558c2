/* An outflow or a fixed edge puts a kink into a wave that meets it, and what then comes back
 * depends on the grid. This finds when that began. */
#pragma once

#include "analysis/peak.h"
#include "solver/level.h"

typedef struct {
    double since[3][2]; /* by axis and side: the first row at which the edge had one, or NaN */
} Kinks;

Kinks kinks_create(void);
void kinks_keep(Kinks *kinks, const Grid *grid, Ledger *ledger);

/* Takes in a row. `slope` is the first field's largest on the level. Collective. */
void kinks_note(Kinks *kinks, const Level *level, double slope);

/* Whether a place lies within the thin layer that a kink on that edge disturbs. */
bool kink_is_near(const Grid *grid, int d, int side, const Peak *place);
