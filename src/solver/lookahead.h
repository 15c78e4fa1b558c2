/* The state bounds a step by what happens now. The metric and the boundary formulas may be still
 * now and change within the step, so they are surveyed in advance. The survey depends on neither
 * the output times, nor the ranks, nor the time at which a job starts. */
#pragma once

#include "config/problem.h"
#include "scheme/edges/edges.h"

/* Interval k starts at start + scale (exp(k / per_fold) - 1). */
typedef struct {
    double start, scale;
    int per_fold, intervals; /* none, if the subject does not depend on t */
    double *time;            /* at which each starts, and the last ends */
    double *rate;            /* the inverse of the coarsest level's longest step in each */
} Timeline;

typedef struct {
    Timeline metric, boundaries;
} Lookahead;

/* From the coarsest level, whose held ghosts are left at some other time. Refuses a metric that
 * jumps. Collective. Free the lookahead whatever the result. */
bool lookahead_create(Lookahead *lookahead, const Problem *problem, const Team *team,
                      const Stepper *coarsest, Edges *edges, Error *error);
void lookahead_free(Lookahead *lookahead);

/* Shortens a step from t until every interval that it enters allows it, if the rates are
 * `factor` times those of the survey. */
double timeline_step(const Timeline *timeline, double factor, double t, double step);
