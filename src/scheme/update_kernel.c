/* The sources, and the Runge-Kutta update. */
#include <string.h>

#include "scheme/binding.h"
#include "scheme/edges/layers.h"
#include "scheme/sweep.h"

/* The transverse divergence of variable v, added to its source S if it has one. */
static const double *transverse_rate(const Sweep *sweep, const Strip *strip, int v, double *S) {
    const double *transverse = transverse_at(sweep, v, strip->index);
    if (!model_of(sweep->stepper)->variable[v].sourced)
        return transverse;
    const int n = padded(strip->length);
#pragma omp simd
    for (int i = 0; i < n; i++)
        S[i] += transverse[i];
    return S;
}

/* A last stage that blends in all three before it. Its output is the solution itself. */
static void blend_all_stages(const Sweep *sweep, const Strip *strip, int v) {
    const Field *state = sweep->stepper->state;
    const double *y1 = field_point(&state[1], v, strip->index), b1 = sweep->stage->rule->blend[1];
    const double *y2 = field_point(&state[2], v, strip->index), b2 = sweep->stage->rule->blend[2];
    const double *y3 = field_point(&state[3], v, strip->index), b3 = sweep->stage->rule->blend[3];
    double *q = field_point(&state[0], v, strip->index);
    const int n = padded(strip->length);
#pragma omp simd
    for (int i = 0; i < n; i++)
        q[i] += b1 * (y1[i] - q[i]) + b2 * (y2[i] - q[i]) + b3 * (y3[i] - q[i]);
}

/* out = q + blend (in - q) + weight dt L, on one chunk of one variable. `rate` is all of L but the
 * divergence along the row. The flags are constants. */
typedef struct {
    const double *q, *in;
    double *out;
    ptrdiff_t stride;
    double blend, dt, courant;
} Update;

INLINE void update_chunk(Update u, ptrdiff_t at, int n, const double *H, bool blends, bool has_rate,
                         const double *rate) {
#pragma omp simd
    for (int i = 0; i < padded(n); i++) {
        double change = u.courant * (H[i - 1] - H[i]);
        if (has_rate)
            change += u.dt * rate[i];
        if (blends)
            change += u.blend * (u.in[at + i] - u.q[at + i]);
        u.out[at + i] = u.q[at + i] + change;
    }
}

INLINE void update_tile(Binding b, bool blends, const Sweep *sweep, const Strip *strip,
                        Batch batch) {
    const Stepper *stepper = sweep->stepper;
    const double dt = sweep->stage->rule->weight * sweep->stage->dt;
    const bool is_line = b.inlined || model_of(stepper)->space.axes == 1;
    const Update u = {.q = field_point(&stepper->state[0], 0, strip->index),
                      .in = batch.q,
                      .out = field_point(sweep->stage->out, 0, strip->index),
                      .stride = batch.stride,
                      .blend = sweep->stage->rule->blend[sweep->stage->number],
                      .dt = dt,
                      .courant = 0.5 * dt * stepper->inverse_spacing[0]};
    Row *H = sweep->H;
    for (int at = 0; at < batch.n; at += b.chunk) {
        ALIGNED Row S[MAX_VARIABLES];
        bound_source(b, chunk_of(b, batch, at), S);
        UNROLL
        for (int v = 0; v < b.variables; v++) {
            if (b.inlined) /* only this model outruns the memory */
                PREFETCH(u.in + v * u.stride + at + STRETCH);
            const double *rate = is_line ? S[v] : transverse_rate(sweep, strip, v, S[v]);
            if (has_source(b, v) || !is_line)
                update_chunk(u, v * u.stride + at, b.chunk, H[v] + LANES + at, blends, true, rate);
            else
                update_chunk(u, v * u.stride + at, b.chunk, H[v] + LANES + at, blends, false, NULL);
        }
    }
}

/* Around a centre, corrects the flat divergence of variable v for the areas of the faces. */
static void weigh_by_area(const Sweep *sweep, const Strip *strip, int v) {
    const Stepper *stepper = sweep->stepper;
    const double *lower = stepper->lower_area + strip->index[0], *H = sweep->H[v] + LANES;
    const double *upper = stepper->upper_area + strip->index[0];
    const double flat = stepper->inverse_spacing[0],
                 dt = 0.5 * sweep->stage->rule->weight * sweep->stage->dt;
    double *out = field_point(sweep->stage->out, v, strip->index);
    const int n = padded(strip->length);
#pragma omp simd
    for (int i = 0; i < n; i++)
        out[i] += dt * ((lower[i] - flat) * H[i - 1] - (upper[i] - flat) * H[i]);
}

/* Those of a star's faces, on its momentum. */
static void add_forces(const Sweep *sweep, const Strip *strip) {
    const Stepper *stepper = sweep->stepper;
    Row *forces = sweep->H + model_of(stepper)->transported;
    const double *below = forces[FORCE_BELOW] + LANES, *above = forces[FORCE_ABOVE] + LANES;
    const double courant =
        0.5 * sweep->stage->rule->weight * sweep->stage->dt * stepper->inverse_spacing[0];
    double *out = field_point(sweep->stage->out, 1, strip->index);
    const int n = padded(strip->length);
#pragma omp simd
    for (int i = 0; i < n; i++)
        out[i] += courant * (below[i] + above[i - 1]);
}

/* The points of a strip that lie on a mirror along axis d. */
static Range on_mirror(const Block *block, const Strip *strip, int d, int side) {
    if (block->grid.axis[d].boundary[side] != REFLECTING || !block_at_edge(block, d, side))
        return (Range){0, 0};
    const int at = (side == LOWER ? 0 : block->size[d] - 1) - strip->index[d];
    if (d == 0)
        return (Range){at, at >= 0 && at < strip->length};
    return (Range){0, at == 0 ? strip->length : 0};
}

/* What is odd vanishes on a mirror. Round-off would break that, and at a centre the error grows. */
static void hold_mirrors(const Sweep *sweep, const Strip *strip) {
    const Model *model = model_of(sweep->stepper);
    const Block *block = &sweep->stepper->block;
    for (int d = 0; d < model->space.axes; d++)
        for (int side = LOWER; side <= UPPER; side++) {
            const Range points = on_mirror(block, strip, d, side);
            for (int v = 0; points.count > 0 && v < model->transported; v++)
                if (model->variable[v].parity >> d & 1)
                    memset(field_point(sweep->stage->out, v, strip->index) + points.first, 0,
                           (size_t)points.count * sizeof(double));
        }
}

void KERNEL(update_strip)(const Sweep *sweep, const Strip *strip, Batch batch) {
    const Model *model = model_of(sweep->stepper);
    const bool inlined = model->faces.scheme == LIMIT_INLINED;
    const bool blends_all = sweep->stage->rule->blends_earlier;
    const bool blends = !blends_all && sweep->stage->rule->blend[sweep->stage->number] != 0;
    for (int v = 0; blends_all && v < model->transported; v++)
        blend_all_stages(sweep, strip, v);
    if (inlined && blends)
        update_tile(bind_model(model, true, &batch), true, sweep, strip, batch);
    else if (inlined)
        update_tile(bind_model(model, true, &batch), false, sweep, strip, batch);
    else if (blends)
        update_tile(bind_model(model, false, &batch), true, sweep, strip, batch);
    else
        update_tile(bind_model(model, false, &batch), false, sweep, strip, batch);
    for (int v = 0; v < model->conserved; v++)
        if (is_weighted_by_area(sweep->stepper, v))
            weigh_by_area(sweep, strip, v);
    if (is_balanced(model))
        add_forces(sweep, strip);
    if (sweep->stage->layers)
        KERNEL(absorb)(sweep->stage, strip);
    hold_mirrors(sweep, strip);
}
