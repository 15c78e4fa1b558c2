/* Whether a run can be trusted: what is gathered at each row of the series, and the verdicts. */
#pragma once

#include "analysis/measures.h"

/* NaN is "not known". */
typedef struct {
    Peak peak[MAX_COLUMNS_OF_MODEL]; /* of the columns that are judged */
    double order, difference;        /* Q and L1_fine of the first field, at the last row */
    double growth; /* the steepest gradient on the finest level over that on the next */
    double largest_growth;
    double growing_rows, growing_since; /* the current streak above the threshold */
    double discontinuous_since;         /* the start of the first streak that lasted */
} Validity;

Validity validity_create(void);
void validity_keep(Validity *validity, const Model *model, Ledger *ledger);
void validity_note_peaks(Validity *validity, const Model *model, const Peak *columns);

/* The steepest gradients on the two finest levels, on a grid of this length. */
void validity_note_front(Validity *validity, double t, double coarse, double fine, double length);

/* The verdicts, as summary.json spells them. The first is NULL if no column is judged. */
const char *validity_first_order(const Validity *validity);
const char *validity_front(const Validity *validity);

/* When the front became a discontinuity. */
double validity_front_since(const Validity *validity);

/* Richardson's estimate of the finest level's mean error. */
double validity_error(const Validity *validity, int expected_order);

/* Appends the report for the user. */
void validity_report(const Validity *validity, const Problem *problem, Text *text);
