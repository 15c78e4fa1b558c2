/* Whether a run can be trusted: what is gathered at each row of the series, and the verdicts. */
#pragma once

#include "analysis/diagnostics.h"

/* All doubles, so that a checkpoint can hold it. NaN is "not known". */
typedef struct {
    Peak peak[INDICATORS];
    double order, difference; /* Q and L1_fine of eps or u on the finest levels, at the last row */
    double growth;            /* the steepest gradient on the finest level over that on the next */
    double largest_growth;
    double growing_rows, growing_since; /* the current streak above the threshold */
    double discontinuous_since;         /* the start of the first streak that lasted */
} Validity;

Validity validity_create(void);
void validity_note_peaks(Validity *validity, const Peak peaks[INDICATORS]);

/* The steepest gradients on the two finest levels, on a grid of this length. */
void validity_note_front(Validity *validity, double t, double coarse, double fine, double length);

/* The verdicts, as summary.json spells them. The first is NULL unless the model is BDNK. */
const char *validity_first_order(const Validity *validity);
const char *validity_front(const Validity *validity);

/* When the front became a discontinuity. */
double validity_front_since(const Validity *validity);

/* Richardson's estimate of the finest level's mean error. */
double validity_error(const Validity *validity, int expected_order);

/* Appends the report for the user. */
void validity_report(const Validity *validity, const Problem *problem, Text *text);
