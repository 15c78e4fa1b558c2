/* The verdicts on a run, from what its samples have gathered. */
#pragma once

#include "analysis/report/validity.h"

/* The share of the judged fluid in which a column's field had this grade or a worse, over all
 * samples and to three digits; NaN if the column is not a field's extreme. */
double validity_share(const Validity *validity, const Model *model, int c, Grade grade);

/* A run as it ends, for the verdicts. */
typedef struct {
    const Validity *validity;
    const Ladder *ladder;
    const Freezeout *freezeout;
    bool failed;
} Evidence;

/* The criterion of a column, if it counts and no earlier column has it; else NULL. */
const Criterion *validity_new_criterion(const Model *model, int c);

/* The verdicts, as summary.json spells them. A criterion's is NULL if it is not known: the samples
 * of a failed run cannot show that it was met. */
const char *validity_verdict(const Evidence *evidence, const Criterion *criterion);

typedef struct {
    const char *verdict;
    Span span; /* of a discontinuity; or from when a rough start has been smooth */
    Peak place;
} FrontVerdict;

FrontVerdict validity_front(const Validity *validity);

/* Whether a viscous fluid has formed a jump, whose speed the equations do not fix. Its solution
 * then depends on the scheme, and the ladder does not measure its error. */
bool validity_depends_on_scheme(const Evidence *evidence);

/* Of the model's first field, and of the one that converges worst. */
FieldVerdict validity_order(const Evidence *evidence);
FieldVerdict validity_worst_order(const Evidence *evidence);

/* Whether the grid has done too much of the dissipating. */
bool validity_is_unresolved(const Evidence *evidence);

/* Whether an edge is the likely cause of a low order, or of a broken constraint. */
bool validity_blames_edge(const Evidence *evidence, int d, int side);

/* "good", "doubtful" or "bad". Appends the reasons, if `reasons` is not NULL. */
const char *validity_overall(const Evidence *evidence, Text *reasons);
