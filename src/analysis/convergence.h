/* The order of convergence, from every three neighbouring levels. */
#pragma once

#include "solver/ladder.h"

extern const KeySet convergence_keys;

/* Mean differences of one field between the levels, on the coarsest one's points in the region. */
typedef struct {
    double L1_coarse, L1_fine, L2_coarse, L2_fine;
    double scale;        /* the mean magnitude, or 1 for a field of that order */
    double mean, spread; /* of the finest: its mean, and its mean distance from that */
    double Q, Q_L2;      /* NaN where the differences are round-off */
} Norms;

typedef struct {
    bool lives;             /* all three levels do */
    Norms norms[MAX_SLOTS]; /* by field */
} Convergence;

/* Marks those of ladder.fields, or the model's choice. */
bool convergence_choose_fields(const Problem *problem, bool compared[MAX_SLOTS], Error *error);

/* Of those fields and the model's choice, by the depth of each triple's coarsest. Collective. */
void measure_convergence(const Ladder *ladder, const bool *compared, Convergence *triples);
