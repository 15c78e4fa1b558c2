/* One Runge-Kutta stage of dq/dt = -sum_d (H_{i+1/2} - H_{i-1/2}) / spacing_d + S + G. */
#include "scheme/sweep.h"

static Line row_of(const Stage *stage, const Strip *strip) {
    const Instant *at = &stage->from;
    return (Line){stepper_batch(stage->stepper, stage->in, strip, at),
                  at->faces + strip->index[0] * at->step, .step = 1};
}

/* What the next row, or on a line the next tile, will need, and the columns have not brought in.
 * The inlined model asks for its own, between its vectors. */
INLINE void prefetch_next(const Sweep *sweep, const Strip *strip) {
    const Stepper *stepper = sweep->stepper;
    const Model *model = model_of(sweep->stepper);
    const bool is_line = model_of(stepper)->space.axes == 1;
    const ptrdiff_t ahead = is_line ? TILE : sweep->stage->in->step[1];
    if (model->faces.scheme == LIMIT_INLINED)
        return;
    if (is_line)
        field_prefetch(sweep->stage->in, 0, model->transported, strip, ahead);
    field_prefetch(sweep->stage->out, 0, model->transported, strip, ahead);
    field_prefetch(&stepper->state[0], model->transported, model->variables, strip, ahead);
    field_prefetch(&stepper->auxiliary, model->shared_auxiliaries, model->auxiliaries, strip,
                   ahead);
    field_prefetch(&stepper->auxiliary, 0, fewer(1, model->auxiliaries), strip, ahead);
}

/* The last stage scans the new solution while it is still in the cache. */
void KERNEL(advance_strip)(const Sweep *sweep, const Strip *strip, Maxima *maxima) {
    const Stage *stage = sweep->stage;
    const Line line = row_of(stage, strip);
    prefetch_next(sweep, strip);
    tile_fluxes(sweep, &line, strip->index, strip->index[0] > sweep->brick->from[0]);
    KERNEL(update_strip)(sweep, strip, line.batch);
    KERNEL(complete_strip)(sweep, strip);
    if (!stage->is_last)
        return;
    ALIGNED Row bounds[BOUNDS];
    const Batch result = stepper_batch(sweep->stepper, stage->out, strip, &stage->to);
    if (stage->bounding)
        KERNEL(raise_bounds)(sweep->stepper, &result, bounds, maxima);
    else
        KERNEL(check_state)(sweep->stepper, &result, bounds, maxima);
}

static void sweep_rows(const Sweep *sweep, const Box *box) {
    Stepper *stepper = sweep->stepper;
    Maxima maxima = {0};
    for (Strip strip = {0}; box_next_strip(box, &strip);)
        KERNEL(advance_strip)(sweep, &strip, &maxima);
    if (sweep->stage->is_last)
        stepper->bounds = fold_bounds(model_of(stepper), &maxima, stepper->bounds);
}

/* Each plane goes along its second and first axes while it is in the cache. */
static void sweep_brick(const Sweep *sweep, const Box *brick) {
    const int axes = model_of(sweep->stepper)->space.axes;
    if (axes == 3)
        KERNEL(sweep_columns)(sweep, 2, brick);
    for (int k = brick->from[2]; k < brick->to[2]; k++) {
        Box plane = *brick;
        plane.from[2] = k;
        plane.to[2] = k + 1;
        if (axes >= 2)
            KERNEL(sweep_columns)(sweep, 1, &plane);
        sweep_rows(sweep, &plane);
        if (sweep->stepper->poll)
            sweep->stepper->poll();
    }
}

void KERNEL(advance_stage)(const Stage *stage, const Box *box) {
    Sweep sweep = {stage->stepper, stage, .H = stage->stepper->H};
    for (int k = box->from[2]; k < box->to[2]; k += BRICK)
        for (int j = box->from[1]; j < box->to[1]; j += BRICK) {
            Box brick = {{box->from[0], j, k},
                         {box->to[0], fewer(j + BRICK, box->to[1]), fewer(k + BRICK, box->to[2])}};
            sweep.brick = &brick;
            sweep_brick(&sweep, &brick);
        }
}
