#include "scheme/stepper.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#ifdef __SSE2__
#include <xmmintrin.h>
#endif

#include "base/allocate.h"

static double *coordinates(const Block *block, double offset) {
    int count = block->size[0] + 2 * LANES;
    double *x = allocate((size_t)count, sizeof *x);
    for (int i = 0; i < count; i++)
        x[i] = axis_position(&block->grid.axis[0], block->start[0] + i - LANES + offset);
    return x + LANES;
}

static Block brick_of(const Block *block) {
    Block brick = {.size = {block->size[0], 1, 1}};
    for (int d = 1; d < block->grid.axes; d++)
        brick.size[d] = fewer(block->size[d], BRICK);
    return brick;
}

Stepper stepper_create(const Model *model, const Scheme *scheme, const Block *block, Isa isa) {
    Stepper stepper = {.model = model, .scheme = *scheme, .isa = isa, .block = *block};
    for (int d = 0; d < block->grid.axes; d++)
        stepper.inverse_spacing[d] = 1 / axis_spacing(&block->grid.axis[d]);
    stepper.x = coordinates(block, 0);
    stepper.x_faces = coordinates(block, 0.5);
    for (int s = 0; s < runge_kutta(scheme->integrator)->stages; s++)
        stepper.state[s] = field_create(block, model->variables);
    stepper.H = allocate_aligned((size_t)model->variables, sizeof(Row));
    Block brick = brick_of(block);
    if (block->grid.axes > 1)
        stepper.transverse = field_create(&brick, model->variables);
    return stepper;
}

void stepper_free(Stepper *stepper) {
    free(stepper->x - LANES);
    free(stepper->x_faces - LANES);
    for (int s = 0; s < MAX_STAGES; s++)
        field_free(&stepper->state[s]);
    field_free(&stepper->transverse);
    free(stepper->H);
}

double stepper_bytes(const Model *model, const Scheme *scheme, const Block *block) {
    Block brick = brick_of(block);
    return runge_kutta(scheme->integrator)->stages * field_bytes(block, model->variables) +
           (block->grid.axes > 1 ? field_bytes(&brick, model->variables) : 0) +
           2.0 * block->size[0] * sizeof(double);
}

/* Disturbances decay through the subnormal numbers ahead of every front, and many processors are
 * a hundred times slower on those. They are flushed to zero, and the caller's mode is restored. */
static unsigned flush_subnormals(void) {
#ifdef __SSE2__
    enum { FLUSH_RESULTS = 0x8000, FLUSH_OPERANDS = 0x0040 };
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | FLUSH_RESULTS | FLUSH_OPERANDS);
    return mode;
#else
    return 0;
#endif
}

static void restore_subnormals(unsigned mode) {
#ifdef __SSE2__
    _mm_setcsr(mode);
#else
    (void)mode;
#endif
}

static void advance(Stepper *stepper, Step step, int stage, int from, int to) {
    if (from >= to)
        return;
    unsigned mode = flush_subnormals();
    KERNEL_FOR(stepper->isa, advance_stage)(stepper, step, stage, from, to);
    restore_subnormals(mode);
}

/* A long line would pass through memory once per stage. So only its ends, which the neighbours
 * need, are taken stage by stage. The stages then cross the rest together, a stretch at a time,
 * each a tile behind the one before. Every point sees the same arithmetic either way.
 *
 * This gives the points that a stage leaves for that crossing, when `later` stages follow it. */
static void middle_of(const Block *block, int later, int *from, int *to) {
    const int n = block->size[0];
    bool is_long = block->grid.axes == 1 && n >= 2 * STRETCH;
    *from = later == 0 ? 0 : is_long ? later * TILE : n;
    *to = later == 0 || !is_long ? n : (n / TILE - later) * TILE;
}

static int clamp(int i, int low, int high) {
    return i < low ? low : i > high ? high : i;
}

void stepper_step(Stepper *stepper, Step step, GhostFiller *fill_ghosts, void *context) {
    const RungeKutta *method = runge_kutta(stepper->scheme.integrator);
    const int n = stepper->block.size[0], last = method->stages - 1;
    const int stretch = stepper->block.grid.axes == 1 ? STRETCH : n;
    int from, to;
    for (int stage = 0; stage < last; stage++) {
        middle_of(&stepper->block, last - stage, &from, &to);
        advance(stepper, step, stage, 0, from);
        advance(stepper, step, stage, to, n);
        fill_ghosts(context, &stepper->state[stage + 1],
                    step.t + method->stage[stage + 1].time * step.dt);
    }
    stepper->bounds = (Bounds){0};
    for (int at = 0; at < n; at += stretch)
        for (int stage = 0; stage <= last; stage++) {
            int lead = at + (last - stage) * TILE;
            middle_of(&stepper->block, last - stage, &from, &to);
            advance(stepper, step, stage, clamp(lead, from, to), clamp(lead + stretch, from, to));
        }
    fill_ghosts(context, &stepper->state[0], step.t_next);
}

Bounds stepper_scan(const Stepper *stepper, const Field *state, const Box *box, double t,
                    int *invalid) {
    const Model *model = stepper->model;
    unsigned mode = flush_subnormals();
    Bounds bounds = {0};
    for (Strip strip = {0}; isfinite(bounds.rate) && box_next_strip(box, &strip);) {
        ALIGNED Row crossing, rate;
        Batch batch = stepper_batch(stepper, state, &strip, t);
        model->kernels.bounds(model, &batch, stepper->inverse_spacing, crossing, rate);
        for (int i = 0; isfinite(bounds.rate) && i < strip.length; i++) {
            bounds = (Bounds){greater(crossing[i], bounds.crossing), greater(rate[i], bounds.rate)};
            if (invalid && !isfinite(bounds.rate)) {
                memcpy(invalid, strip.index, sizeof strip.index);
                invalid[0] += i;
            }
        }
    }
    restore_subnormals(mode);
    return bounds;
}

double block_weight(const Block *block, int d, int i) {
    const Axis *axis = &block->grid.axis[d];
    if (d >= block->grid.axes)
        return 1;
    int index = block->start[d] + i;
    bool end = !axis_periodic(axis) && (index == 0 || index == axis->cells - 1);
    return (end ? 0.5 : 1) * axis_spacing(axis);
}
