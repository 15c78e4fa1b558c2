/* Whether a run can be trusted: what is gathered at each of its samples. */
#pragma once

#include "analysis/freezeout.h"
#include "analysis/measures.h"
#include "analysis/report/accuracy.h"
#include "analysis/report/dissipation.h"
#include "analysis/report/kinks.h"

extern const KeySet validity_keys;

/* The temperature below which the fluid is not judged; 0 if all of it is. */
double validity_T_min(const Problem *problem);

/* In all of these, NaN is "not known" or "never". */
typedef struct {
    double since, until; /* the first sample, and the last */
} Span;

typedef struct {
    Peak worst;
    Span trouble;     /* in which it was not good */
    double beyond[2]; /* Measures.beyond, summed over the samples */
} ColumnRecord;

/* Successive samples, up to the last, of one kind. */
typedef struct {
    double rows, since;
} Streak;

typedef struct {
    double growth; /* the largest of any front, at the last sample */
    Peak sharpest; /* the largest of all */
    Streak growing, smooth;
    Span jump;          /* of the discontinuities that have lasted */
    Peak onset, latest; /* the first of them at its start, and the growing front at its start */
    double settled;     /* the start of the first smooth streak that lasted */
    double relapses;    /* the samples since then that were not smooth */
    double late_jumps;  /* likewise, the samples of discontinuities that have lasted */
    Span judged;
} FrontRecord;

typedef struct {
    double last_sample, next_sample; /* their times */
    Span judged;                     /* the samples that had fluid to judge */
    double content;                  /* Measures.judged, summed over them */
    ColumnRecord column[MAX_COLUMNS_OF_MODEL];
    Accuracy accuracy;
    Dissipation dissipation;
    FrontRecord front;
    Kinks kinks;
} Validity;

Validity validity_create(void);
void validity_keep(Validity *validity, const Problem *problem, Ledger *ledger);

/* Whether validity.from leaves a time to be judged. */
bool validity_covers(const Problem *problem, double t);

/* Takes in a sample, with its weight in the shares. `fronts` may be NULL. */
void validity_note(Validity *validity, const Problem *problem, double t, double weight,
                   const Measures *measures, const Fronts *fronts);
