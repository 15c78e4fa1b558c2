/* What is measured of a run at each row of its series, and what is remembered from row to row. */
#pragma once

#include "analysis/report/sampling.h"
#include "analysis/report/verdicts.h"

/* What a level's history holds. A checkpoint keeps the initial totals. */
typedef struct {
    double initial_total[MAX_CONSERVED];
    Measures measures;
    Fronts fronts;
} Record;

typedef struct {
    bool compared[MAX_SLOTS]; /* whether convergence.csv has each of the model's fields */

    /* A checkpoint keeps these. */
    double last_row; /* its time, or NaN */
    double front[3]; /* the place of the front that the histories follow, or NaN */
    Validity validity;

    /* Of the last row. */
    Record record[MAX_LEVELS];
    Symptoms symptoms;                   /* on the finest level */
    Convergence convergence[MAX_LEVELS]; /* by the coarsest level of a triple */

    Excursions excursions; /* beyond the rows of the equation of state's table */
} Analysis;

void analysis_create(Analysis *analysis);
void analysis_keep(Analysis *analysis, const Ladder *ladder, Ledger *ledger);

/* The rest are collective. Call this one before a job's first step. */
void analysis_begin(Analysis *analysis, const Ladder *ladder);

/* Measures a ladder whose levels are all at one time. */
void analysis_update(Analysis *analysis, const Ladder *ladder);

/* Takes any sample that the report is due, or the last of a run that `ends`. */
void analysis_sample(Analysis *analysis, const Ladder *ladder, bool ends);

/* Fails if the last row has a value that must end the run. */
bool analysis_admits(const Analysis *analysis, const Problem *problem, Error *error);

/* Adds to the error of an unphysical state what the fluid there was like before, and advice. */
void analysis_explain(const Analysis *analysis, const Ladder *ladder, Error *error);
