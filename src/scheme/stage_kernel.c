/* One Runge-Kutta stage of dq/dt = -sum_d (H_{i+1/2} - H_{i-1/2}) / spacing_d + S. */
#include "scheme/sweep.h"

void KERNEL(tile_fluxes)(const Sweep *sweep, const Line *line, const int first[3], bool follows) {
    const int step = follows ? 0 : line->step;
    for (int v = 0; follows && v < sweep->model->variables; v++)
        sweep->H[v][LANES - 1] = sweep->H[v][LANES + TILE - 1];
    Line faces = *line;
    faces.batch.n += step;
    faces.batch.q -= step;
    faces.batch.x -= step;
    faces.x_faces -= step;
    KERNEL(face_fluxes)(sweep->model, &sweep->stepper->scheme, &faces, sweep->H[0] + LANES - step);
    count_outflow(sweep, line, first);
}

/* Scans the new solution while it is still in the cache, into a running maximum per position. */
static void bound_tile(const Sweep *sweep, const Strip *strip, Row *maxima) {
    ALIGNED Row crossing, rate;
    Batch batch = stepper_batch(sweep->stepper, sweep->out, strip, sweep->step.t_next);
    sweep->model->kernels.bounds(sweep->model, &batch, sweep->stepper->inverse_spacing, crossing,
                                 rate);
#pragma omp simd
    for (int i = 0; i < batch.n; i++) {
        maxima[0][i] = greater(crossing[i], maxima[0][i]);
        maxima[1][i] = greater(rate[i], maxima[1][i]);
    }
}

static double fold_maxima(double *maxima, double largest) {
    for (int half = TILE / 2; half >= LANES; half /= 2)
#pragma omp simd
        for (int i = 0; i < half; i++)
            maxima[i] = greater(maxima[i], maxima[i + half]);
    for (int i = 0; i < LANES; i++)
        largest = greater(maxima[i], largest);
    return largest;
}

static void sweep_rows(const Sweep *sweep, const Box *box) {
    Stepper *stepper = sweep->stepper;
    const bool last = sweep->out == &stepper->state[0];
    ALIGNED Row maxima[2] = {{0}};
    for (Strip strip = {0}; box_next_strip(box, &strip);) {
        Line line = {.batch = stepper_batch(stepper, sweep->in, &strip, sweep->t),
                     .x_faces = stepper->x_faces + strip.index[0],
                     .step = 1};
        KERNEL(tile_fluxes)(sweep, &line, strip.index, strip.index[0] > box->from[0]);
        KERNEL(update_strip)(sweep, &strip, line.batch);
        if (last)
            bound_tile(sweep, &strip, maxima);
    }
    if (last)
        stepper->bounds = (Bounds){fold_maxima(maxima[0], stepper->bounds.crossing),
                                   fold_maxima(maxima[1], stepper->bounds.rate), 0};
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

void KERNEL(advance_stage)(Stepper *stepper, Step step, int stage, const Box *box) {
    const RungeKutta *method = runge_kutta(stepper->scheme.integrator);
    Sweep sweep = {.stepper = stepper,
                   .model = stepper->model,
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
