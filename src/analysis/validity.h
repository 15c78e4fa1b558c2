/* Whether a run can be trusted: what is gathered at each row of the series, and the verdicts. */
#pragma once

#include "analysis/convergence.h"
#include "analysis/freezeout.h"
#include "analysis/kinks.h"
#include "analysis/measures.h"

extern const KeySet validity_keys;

/* The temperature below which the fluid is not judged; 0 if all of it is. */
double validity_T_min(const Problem *problem);

/* In all of these, NaN is "not known" or "never". */
typedef struct {
    double since, until; /* the first row, and the last */
} Span;

typedef struct {
    Peak worst;
    Span trouble;     /* in which it was not good */
    double beyond[2]; /* Measures.beyond, summed over the rows */
} ColumnRecord;

/* Successive rows, up to the last, of one kind. */
typedef struct {
    double rows, since;
} Streak;

typedef struct {
    double growth; /* the largest of any front, at the last row */
    Peak sharpest; /* the largest of all */
    Streak growing, smooth;
    Span jump;          /* of the discontinuities that have lasted */
    Peak onset, latest; /* the first of them at its start, and the growing front at its start */
    double settled;     /* the start of the first smooth streak that lasted */
    double relapses;    /* the rows since then that were not smooth */
    double late_jumps;  /* likewise, the rows of discontinuities that have lasted */
    Span judged;
} FrontRecord;

typedef struct {
    Span judged;    /* the rows that had fluid to judge */
    double content; /* Measures.judged, summed over them */
    ColumnRecord column[MAX_COLUMNS_OF_MODEL];
    double order, difference, scale; /* Q, L1_fine and the size of the first field */
    FrontRecord front;
    Kinks kinks;
} Validity;

Validity validity_create(void);
void validity_keep(Validity *validity, const Problem *problem, Ledger *ledger);

/* Takes in a row. */
void validity_note(Validity *validity, const Problem *problem, double t, const Measures *measures,
                   const Fronts *fronts);

/* The first field's norms on the finest three levels, or NULL if there are none. */
void validity_note_order(Validity *validity, const Norms *norms);

/* The share of the judged fluid in which a column's field had this grade or a worse, over all rows
 * and to three digits; NaN if the column is not a field's extreme. */
double validity_share(const Validity *validity, const Model *model, int c, Grade grade);

/* A run as it ends, for the verdicts. */
typedef struct {
    const Validity *validity;
    const Ladder *ladder;
    const Freezeout *freezeout;
    bool failed;
} Evidence;

/* The criterion of a column, if no earlier column has it; else NULL. */
const Criterion *validity_new_criterion(const Model *model, int c);

/* The verdicts, as summary.json spells them. A criterion's is NULL if it is not known: the rows of
 * a failed run cannot show that it was met. */
const char *validity_verdict(const Evidence *evidence, const Criterion *criterion);

typedef struct {
    const char *verdict;
    Span span; /* of a discontinuity; or from when a rough start has been smooth */
    Peak place;
} FrontVerdict;

FrontVerdict validity_front(const Validity *validity);

/* What the levels' schemes should give, and Richardson's estimate of the finest's mean error. */
int validity_expected_order(const Ladder *ladder);
double validity_error(const Evidence *evidence);
bool validity_order_is_low(const Evidence *evidence);

/* Whether an edge is the likely cause of a low order, or of a broken constraint. */
bool validity_blames_edge(const Evidence *evidence, int d, int side);

/* "good", "doubtful" or "bad". Appends the reasons, if `reasons` is not NULL. */
const char *validity_overall(const Evidence *evidence, Text *reasons);
