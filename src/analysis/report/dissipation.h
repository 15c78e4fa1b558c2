/* How much of a viscous fluid's entropy the grid produces. The equations make its total grow by
 * the viscous production, less what flows out. The rest of its growth over a step is the scheme's.
 */
#pragma once

#include "solver/level.h"

typedef struct {
    double entropy, production, outflow;
} Budget;

typedef struct {
    double step, weight; /* the step at which a sample has begun, or NaN; and its weight */
    Budget before;       /* at that step */
    double numerical, viscous, noise; /* the rates, summed over the samples */
} Dissipation;

static inline Dissipation dissipation_create(void) {
    return (Dissipation){.step = NAN};
}

void dissipation_keep(Dissipation *dissipation, Ledger *ledger);

/* Whether a sample has begun, and the level has taken the step that ends it. */
static inline bool dissipation_is_due(const Dissipation *dissipation, const Level *level) {
    return level->steps > dissipation->step;
}

/* Collective. */
void dissipation_begin_sample(Dissipation *dissipation, const Level *level, double weight);
void dissipation_end_sample(Dissipation *dissipation, const Level *level);

/* The grid's share of all the entropy produced, to three places; NaN if there was no sample. */
double dissipation_share(const Dissipation *dissipation);
