/* What follows a stage's explicit update at each point: a local solve, or repairs. */
#include <string.h>

#include "scheme/sweep.h"

/* The stored rates, which follow the transported variables of the solution. */
static double *stored_rate(const Sweep *sweep, const Strip *strip, int k) {
    return field_point(&sweep->stepper->state[0], model_of(sweep->stepper)->transported + k,
                       strip->index);
}

static void store_rates(const Sweep *sweep, const Strip *strip, ImplicitStage rule, Row *G) {
    const int n = padded(strip->length);
    for (int k = 0; k < model_of(sweep->stepper)->relaxed.count; k++) {
        double *W = stored_rate(sweep, strip, k);
#pragma omp simd
        for (int i = 0; i < n; i++)
            W[i] = rule.keep * W[i] + rule.take * G[k][i];
    }
}

static void relax_strip(const Sweep *sweep, const Strip *strip, const Batch *batch,
                        Row *departures) {
    const Stage *stage = sweep->stage;
    const ImplicitStage rule = implicit_stage(stage->method, stage->number, sweep->stepper->stiff);
    ALIGNED Row G[MAX_DIFFERENTIATED];
    const Relaxation relaxation = {.h = rule.diagonal * stage->dt,
                                   .lead = rule.use * stage->dt,
                                   .guess = rule.guess,
                                   .q = field_point(stage->out, 0, strip->index),
                                   .rates = stored_rate(sweep, strip, 0),
                                   .G = G,
                                   .departures = departures};
    model_of(sweep->stepper)->kernels->relax(model_of(sweep->stepper), batch, &relaxation);
    store_rates(sweep, strip, rule, G);
}

static bool any_not_zero(const double *values, int n) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++)
        sum += fabs(values[i]);
    return sum != 0;
}

void KERNEL(complete_strip)(const Sweep *sweep, const Strip *strip) {
    const Model *model = model_of(sweep->stepper);
    const Stage *stage = sweep->stage;
    if (!model->kernels->relax && !model->kernels->repair)
        return;
    const Batch batch = stepper_batch(sweep->stepper, stage->in, strip, &stage->to);
    ALIGNED Row departures[BLENDED];
    const int n = padded(strip->length);
    for (int k = 0; k < BLENDED; k++)
        memset(departures[k], 0, (size_t)n * sizeof(double));
    if (model->kernels->repair)
        model->kernels->repair(model, &batch, field_point(stage->out, 0, strip->index), departures);
    if (model->kernels->relax)
        relax_strip(sweep, strip, &batch, departures);
    for (int k = 0; k < BLENDED; k++)
        if (any_not_zero(departures[k], strip->length))
            count_departure(sweep, (Departure)k, strip, departures[k]);
}
