/* The longest step that a level may take, and what sets it. */
#pragma once

#include "solver/lookahead.h"

typedef enum { BY_CFL, BY_SOURCES, BY_MAX_DT, BY_METRIC, BY_BOUNDARIES } Limit;

typedef struct {
    double dt;
    Limit limit;
} StepLimit;

/* For a state with these bounds at time t, on the problem's level of that depth. */
StepLimit step_limit(const Problem *problem, const Lookahead *lookahead, int depth, Bounds bounds,
                     double t);
