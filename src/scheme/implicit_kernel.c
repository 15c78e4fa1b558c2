/* What follows a stage's explicit update at each point: a local solve, or repairs. */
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
    sweep->stepper->repaired += sweep->stage->rule->share / sweep->stage->rule->weight * sum *
                                block_weight(block, 1, at[1]) * block_weight(block, 2, at[2]);
}

static void relax_strip(const Sweep *sweep, const Strip *strip, const Batch *batch, double *added) {
    const Stage *stage = sweep->stage;
    const ImplicitStage rule = implicit_stage(stage->method, stage->number, sweep->stepper->stiff);
    ALIGNED Row G[MAX_DIFFERENTIATED];
    const Relaxation relaxation = {.h = rule.diagonal * stage->dt,
                                   .lead = rule.use * stage->dt,
                                   .guess = rule.guess,
                                   .q = field_point(stage->out, 0, strip->index),
                                   .rates = stored_rate(sweep, strip, 0),
                                   .G = G,
                                   .added = added};
    sweep->model->kernels.relax(sweep->model, batch, &relaxation);
    store_rates(sweep, strip, rule, G);
}

void KERNEL(complete_strip)(const Sweep *sweep, const Strip *strip) {
    const Model *model = sweep->model;
    const Stage *stage = sweep->stage;
    if (!model->kernels.relax && !model->kernels.repair)
        return;
    const Batch batch = stepper_batch(sweep->stepper, stage->in, strip, &stage->to);
    ALIGNED Row added;
    memset(added, 0, (size_t)padded(strip->length) * sizeof(double));
    if (model->kernels.repair)
        model->kernels.repair(model, &batch, field_point(stage->out, 0, strip->index), added);
    if (model->kernels.relax)
        relax_strip(sweep, strip, &batch, added);
    count_repairs(sweep, strip, added);
}
