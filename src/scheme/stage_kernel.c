/* One Runge-Kutta stage of dq/dt = -sum_d (H_{i+1/2} - H_{i-1/2}) / spacing_d + S + G. */
#include "scheme/sweep.h"

static Line row_of(const Sweep *sweep, const Strip *strip) {
    const Stepper *stepper = sweep->stepper;
    Line line = {.batch = stepper_batch(stepper, sweep->in, strip, sweep->t),
                 .x_faces = stepper->x_faces + strip->index[0],
                 .step = 1};
    line.face_geometry = line.batch.geometry.rows;
    if (spacetime_varies_in_x(&sweep->model->space.spacetime))
        line.face_geometry =
            geometry_cache_rows(stepper->face_geometry, sweep->t, strip->index[0]).rows;
    return line;
}

/* What the next row, or on a line the next tile, will need, and the columns have not brought in.
 * The inlined model asks for its own, between its vectors. */
INLINE void prefetch_next(const Sweep *sweep, const Strip *strip) {
    const Stepper *stepper = sweep->stepper;
    const Model *model = sweep->model;
    const bool is_line = stepper->block.grid.axes == 1;
    const ptrdiff_t ahead = is_line ? TILE : sweep->in->step[1];
    if (model->kernels.inlined)
        return;
    if (is_line)
        field_prefetch(sweep->in, 0, model->transported, strip, ahead);
    field_prefetch(sweep->out, 0, model->transported, strip, ahead);
    field_prefetch(&stepper->state[0], model->transported, model->variables, strip, ahead);
    field_prefetch(&stepper->auxiliary, model->shared_auxiliaries, model->auxiliaries, strip,
                   ahead);
    field_prefetch(&stepper->auxiliary, 0, fewer(1, model->auxiliaries), strip, ahead);
}

/* The last stage scans the new solution while it is still in the cache. */
static void sweep_rows(const Sweep *sweep, const Box *box) {
    Stepper *stepper = sweep->stepper;
    const bool last = sweep->out == &stepper->state[0];
    ALIGNED Row maxima[BOUND_ROWS] = {{0}};
    for (Strip strip = {0}; box_next_strip(box, &strip);) {
        Line line = row_of(sweep, &strip);
        prefetch_next(sweep, &strip);
        tile_fluxes(sweep, &line, strip.index, strip.index[0] > box->from[0]);
        KERNEL(update_strip)(sweep, &strip, line.batch);
        if (sweep->model->kernels.relax)
            KERNEL(relax_strip)(sweep, &strip);
        if (last) {
            Batch result = stepper_batch(stepper, sweep->out, &strip, sweep->step.t_next);
            KERNEL(raise_bounds)(stepper, &result, maxima);
        }
    }
    if (last)
        stepper->bounds = KERNEL(fold_bounds)(stepper, maxima, stepper->bounds);
}

/* Each plane goes along its second and first axes while it is in the cache. */
static void sweep_brick(const Sweep *sweep, const Box *brick) {
    const int axes = sweep->stepper->block.grid.axes;
    if (axes == 3)
        KERNEL(sweep_columns)(sweep, 2, brick);
    for (int k = brick->from[2]; k < brick->to[2]; k++) {
        Box plane = *brick;
        plane.from[2] = k;
        plane.to[2] = k + 1;
        if (axes >= 2)
            KERNEL(sweep_columns)(sweep, 1, &plane);
        sweep_rows(sweep, &plane);
    }
}

void KERNEL(advance_stage)(Stepper *stepper, const RungeKutta *method, Step step, int stage,
                           const Box *box) {
    Sweep sweep = {.stepper = stepper,
                   .model = stepper->model,
                   .method = method,
                   .rule = &method->stage[stage],
                   .stage = stage,
                   .step = step,
                   .t = step.t + method->stage[stage].time * step.dt,
                   .in = &stepper->state[stage],
                   .out = &stepper->state[(stage + 1) % method->stages],
                   .H = stepper->H};
    for (int k = box->from[2]; k < box->to[2]; k += BRICK)
        for (int j = box->from[1]; j < box->to[1]; j += BRICK) {
            Box brick = {{box->from[0], j, k},
                         {box->to[0], fewer(j + BRICK, box->to[1]), fewer(k + BRICK, box->to[2])}};
            sweep.brick = &brick;
            sweep_brick(&sweep, &brick);
        }
}
