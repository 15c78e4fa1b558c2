/* The implicit part of a stage, for any model that has a local solve. */
#include <string.h>

#include "scheme/sweep.h"

/* The stored rates, which follow the transported variables of the solution. */
static double *stored_rate(const Sweep *sweep, const Strip *strip, int k) {
    return field_point(&sweep->stepper->state[0], sweep->model->transported + k, strip->index);
}

static void store_rates(const Sweep *sweep, const Strip *strip, ImplicitStage rule, Row *G) {
    const int n = padded(strip->length);
    for (int k = 0; k < sweep->model->relaxed.count; k++) {
        double *W = stored_rate(sweep, strip, k);
#pragma omp simd
        for (int i = 0; i < n; i++)
            W[i] = rule.keep * W[i] + rule.take * G[k][i];
    }
}

/* A stage's result counts in the whole step with the weight share / weight. */
static void count_repairs(const Sweep *sweep, const Strip *strip, const double *added) {
    const Block *block = &sweep->stepper->block;
    const int *at = strip->index, n = strip->length;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++)
        sum += fabs(added[i]);
    if (sum == 0)
        return;
    if (block->grid.angles == 0) {
        sum = sum / sweep->stepper->inverse_spacing[0];
    } else {
        sum = 0;
        for (int i = 0; i < n; i++)
            sum += fabs(added[i]) * block_weight(block, 0, at[0] + i);
    }
    sweep->stepper->repaired += sweep->rule->share / sweep->rule->weight * sum *
                                block_weight(block, 1, at[1]) * block_weight(block, 2, at[2]);
}

void KERNEL(relax_strip)(const Sweep *sweep, const Strip *strip) {
    const Stepper *stepper = sweep->stepper;
    const ImplicitStage rule = implicit_stage(sweep->method, sweep->stage, stepper->stiff);
    const Batch batch = stepper_batch(stepper, sweep->in, strip,
                                      stage_result_time(sweep->method, sweep->step, sweep->stage));
    ALIGNED Row G[MAX_DIFFERENTIATED], added;
    memset(added, 0, (size_t)padded(strip->length) * sizeof(double));
    const Relaxation relaxation = {.h = rule.diagonal * sweep->step.dt,
                                   .lead = rule.use * sweep->step.dt,
                                   .guess = rule.guess,
                                   .q = field_point(sweep->out, 0, strip->index),
                                   .rates = stored_rate(sweep, strip, 0),
                                   .G = G,
                                   .added = added};
    sweep->model->kernels.relax(sweep->model, &batch, &relaxation);
    store_rates(sweep, strip, rule, G);
    count_repairs(sweep, strip, added);
}
