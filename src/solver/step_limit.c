#include "solver/step_limit.h"

static void shorten(StepLimit *step, double dt, Limit limit) {
    if (dt < step->dt)
        *step = (StepLimit){dt, limit};
}

/* Across the finest three levels every bound halves, or their Q would not measure the scheme's
 * order. So the step is found as that of the first of them, and scaled. A coarser level has its
 * own. time.max_dt and the survey of the boundaries are for the coarsest. */
StepLimit step_limit(const Problem *problem, const Lookahead *lookahead, int depth, Bounds bounds,
                     double t) {
    const int base = clamp_index(problem->config.levels - 3, 0, depth);
    const double finer = 1 << (depth - base), coarser = 1 << base;
    StepLimit step = {finer * problem->scheme.cfl / bounds.crossing, BY_CFL};
    shorten(&step, problem->config.max_dt / coarser, BY_MAX_DT);
    shorten(&step, 1 / bounds.rate, BY_SOURCES);
    if (grid_has_layers(&problem->config.grid))
        shorten(&step, layers_longest_step(bounds.crossing / finer, bounds.rate), BY_BOUNDARIES);
    shorten(&step, timeline_step(&lookahead->metric, 1, t, step.dt), BY_METRIC);
    shorten(&step, timeline_step(&lookahead->boundaries, coarser, t, step.dt), BY_BOUNDARIES);
    return (StepLimit){step.dt / finer, step.limit};
}
