/* What is measured of a run at each row of its series, and what is remembered from row to row. */
#pragma once

#include "analysis/validity.h"

typedef struct {
    /* A checkpoint keeps these. */
    double last_row; /* its time, or NaN */
    double initial_total[MAX_CONSERVED];
    Validity validity;

    /* Of the last row. */
    Measures measures; /* on the finest level */
    Fronts fronts;
    Symptoms symptoms;
    int triples; /* of neighbouring levels that live, coarsest first */
    Convergence convergence[MAX_LEVELS];

    Excursions excursions; /* beyond the rows of the equation of state's table */
} Analysis;

void analysis_create(Analysis *analysis);
void analysis_keep(Analysis *analysis, const Problem *problem, Ledger *ledger);

/* The rest are collective. Call this one before a job's first step. */
void analysis_begin(Analysis *analysis, const Ladder *ladder);

/* Measures a ladder whose levels are all at one time. */
void analysis_update(Analysis *analysis, const Ladder *ladder);

/* Fails if the last row has a value that must end the run. */
bool analysis_admits(const Analysis *analysis, const Problem *problem, Error *error);

/* Adds to the error of an unphysical state what the fluid there was like before, and advice. */
void analysis_explain(const Analysis *analysis, const Ladder *ladder, Error *error);
