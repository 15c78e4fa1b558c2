/* The source of the absorbing layers. */
#include "scheme/edges/layers.h"

/* Takes factor (q - q0) of one variable from the stage's result for another, on a strip. Returns
 * the integral of that along the strip. Where the factor is 0 nothing is touched, and q may be
 * anything. */
static double draw(const Stage *stage, const Strip *strip, const double *factor, int of, int from) {
    const double *q = field_point(stage->in, of, strip->index);
    const double *q0 = field_point(&stage->layers->target, of, strip->index);
    const double *weight = stage->layers->weight + strip->index[0];
    const double dt = stage->rule->weight * stage->dt;
    const int n = padded(strip->length);
    double *out = field_point(stage->out, from, strip->index), taken = 0;
#pragma omp simd reduction(+ : taken)
    for (int i = 0; i < n; i++) {
        const double loss = factor[i] * (q[i] - q0[i]), before = out[i], part = weight[i] * loss;
        out[i] = factor[i] != 0 ? before - dt * loss : before;
        taken += factor[i] != 0 ? part : 0;
    }
    return taken;
}

/* A variable that is the derivative of another takes the derivative of that one's source, and so
 * -(d sigma) (q - q0) too. Without that the two would drift apart. */
static void keep_derivatives(const Stage *stage, const Strip *strip, const double *sigma,
                             double most) {
    const Model *model = model_of(stage->stepper);
    const Range potentials = model->potentials;
    for (int d = 0; d < model->space.axes && potentials.count > 0; d++) {
        const double *slope = stage->layers->slope[d] + strip->index[d];
        if (d > 0 && *slope == 0)
            continue;
        ALIGNED Row factor;
        for (int i = 0; i < padded(strip->length); i++)
            factor[i] = sigma[i] > 0 && sigma[i] < most ? slope[d == 0 ? i : 0] : 0;
        for (int v = potentials.first; v < potentials.first + potentials.count; v++)
            draw(stage, strip, factor, v, v + (1 + d) * potentials.count);
    }
}

/* sigma is cut to the rate at which signals cross the cells, so that it hardly bounds the step.
 * That acts only where little of a wave is left, and on a fine grid nowhere. */
static void absorb_part(const Stage *stage, const Strip *strip, double across) {
    Stepper *stepper = stage->stepper;
    const int *at = strip->index;
    const double *along = stage->layers->sigma[0] + at[0], most = stepper->agreed.crossing;
    const double share = stage->rule->share * stage->dt * block_weight(&stepper->block, 1, at[1]) *
                         block_weight(&stepper->block, 2, at[2]);
    ALIGNED Row sigma;
    for (int i = 0; i < padded(strip->length); i++)
        sigma[i] = i < strip->length ? lesser(along[i] + across, most) : 0;
    for (int v = 0; v < model_of(stepper)->transported; v++) {
        const double taken = draw(stage, strip, sigma, v, v);
        if (v < model_of(stepper)->conserved)
            stepper->outflow[v] += share * taken;
    }
    keep_derivatives(stage, strip, sigma, most);
}

/* On the whole vectors of the strip that reach into a layer. */
void KERNEL(absorb)(const Stage *stage, const Strip *strip) {
    const Layers *layers = stage->layers;
    const int *at = strip->index, end = at[0] + strip->length;
    const double across = layers->sigma[1][at[1]] + layers->sigma[2][at[2]];
    const int lower = across > 0 ? end : clamp_index(padded(layers->between.from[0]), at[0], end);
    const int upper = clamp_index(layers->between.to[0] & -LANES, lower, end);
    if (lower > at[0])
        absorb_part(stage, &(Strip){{at[0], at[1], at[2]}, lower - at[0]}, across);
    if (upper < end)
        absorb_part(stage, &(Strip){{upper, at[1], at[2]}, end - upper}, across);
}
