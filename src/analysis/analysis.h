/* What is measured of a run at each row of its series, and what is remembered from row to row. */
#pragma once

#include "analysis/convergence.h"
#include "analysis/validity.h"
#include "solver/ladder.h"

typedef struct {
    /* A checkpoint keeps these. */
    double last_row; /* its time, or NaN */
    double initial_total[MAX_CONSERVED];
    Validity validity;

    /* Of the last row. */
    Measures measures; /* on the finest level */
    int triples;       /* of neighbouring levels, coarsest first */
    Convergence convergence[MAX_LEVELS];
} Analysis;

void analysis_create(Analysis *analysis);

/* Measures a ladder whose levels are all at one time. Collective. */
void analysis_update(Analysis *analysis, const Ladder *ladder);

void analysis_keep(Analysis *analysis, const Problem *problem, Ledger *ledger);
