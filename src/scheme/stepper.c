#include "scheme/stepper.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "scheme/faces/faces.h"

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

static double *area_over_volume(const Stepper *stepper, int side) {
    const Block *block = &stepper->block;
    double *ratio = allocate((size_t)padded(block->size[0]), sizeof *ratio);
    for (const double *r = stepper->x_faces; r < stepper->x_faces + block->size[0]; r++)
        ratio[r - stepper->x_faces] = face_area(&block->grid, side == LOWER ? r[-1] : r[0]) /
                                      shell_volume(&block->grid, r[-1], r[0]);
    return ratio;
}

static void create_geometry(Stepper *stepper) {
    const Space *space = &stepper->model->space;
    const Block *block = &stepper->block;
    stepper->x = coordinates(block, 0);
    stepper->x_faces = coordinates(block, 0.5);
    stepper->background = background_create(&space->spacetime, space->coordinate, stepper->x,
                                            stepper->x_faces, block->size[0]);
    if (block->grid.angles > 0) {
        stepper->lower_area = area_over_volume(stepper, LOWER);
        stepper->upper_area = area_over_volume(stepper, UPPER);
    }
}

/* Its metric starts as that of the static star. */
static void create_gravity(Stepper *stepper) {
    const Model *model = stepper->model;
    Gravity *gravity = stepper->gravity = gravity_create(stepper->background, &stepper->block,
                                                         !model->space.spacetime.kind->gravitates);
    stepper->surface = model->star.build(model, gravity);
    KERNEL_FOR(stepper->isa, gravity_weigh)(gravity, field_at(&stepper->state[0], 1, 0, 0, 0));
    KERNEL_FOR(stepper->isa, gravity_find_lapse)(gravity);
}

Stepper stepper_create(const Model *model, const Scheme *scheme, const Block *block, Isa isa,
                       double t) {
    Stepper stepper = {.model = model, .scheme = *scheme, .isa = isa, .block = *block};
    for (int d = 0; d < block->grid.axes; d++)
        stepper.inverse_spacing[d] = 1 / axis_spacing(&block->grid.axis[d]);
    create_geometry(&stepper);
    stepper.now = background_at(stepper.background, t);
    for (int s = 0; s < runge_kutta(scheme->integrator)->stages; s++)
        stepper.state[s] = field_create(block, s == 0 ? model->variables : model->transported);
    if (model->auxiliaries > 0)
        stepper.auxiliary = field_create(block, model->auxiliaries);
    stepper.H = allocate_aligned((size_t)flux_rows(model), sizeof(Row));
    if (model->space.spacetime.kind->is_star && !block_is_empty(block))
        create_gravity(&stepper);
    Block brick = brick_of(block);
    if (block->grid.axes > 1)
        stepper.transverse = field_create(&brick, model->transported);
    return stepper;
}

void stepper_free(Stepper *stepper) {
    gravity_free(stepper->gravity);
    background_free(stepper->background);
    free(stepper->x - LANES);
    free(stepper->x_faces - LANES);
    free(stepper->lower_area);
    free(stepper->upper_area);
    for (int s = 0; s < MAX_STAGES; s++)
        field_free(&stepper->state[s]);
    field_free(&stepper->auxiliary);
    field_free(&stepper->transverse);
    free(stepper->H);
}

double stepper_bytes(const Model *model, const Scheme *scheme, const Block *block) {
    const int later_stages = runge_kutta(scheme->integrator)->stages - 1;
    const Block brick = brick_of(block);
    return field_bytes(block,
                       model->variables + later_stages * model->transported + model->auxiliaries) +
           (block->grid.axes > 1 ? field_bytes(&brick, model->transported) : 0) +
           background_bytes(&model->space.spacetime, block->size[0]) +
           2.0 * block->size[0] * sizeof(double);
}

/* Cells around a centre are weighted by their volumes, which holds to second order. */
int stepper_order(const Stepper *stepper) {
    bool second = stepper->stiff_steps > 0 || stepper->block.grid.angles > 0;
    return second ? 2 : scheme_order(&stepper->scheme);
}

/* To ask for the solution's again keeps it among the latest. */
Instant stepper_instant(const Stepper *stepper, double t) {
    background_at(stepper->background, stepper->now.t);
    return background_at(stepper->background, t);
}

void stepper_set_strip(const Stepper *stepper, const Field *field, const Strip *strip,
                       const Instant *at, Row *samples) {
    ALIGNED Row q[MAX_VARIABLES + MAX_AUXILIARIES];
    Batch batch = stepper_batch(stepper, field, strip, at);
    batch.q = samples[0];
    batch.stride = ROW;
    batch.gradient = samples[MAX_SAMPLES];
    stepper->model->kernels->initial(stepper->model, &batch, q);
    for (int v = 0; v < field->variables; v++)
        memcpy(field_point(field, v, strip->index), q[v], (size_t)strip->length * sizeof(double));
}

Bounds fold_bounds(const Model *model, const Maxima *maxima, Bounds before) {
    double most[BOUNDS] = {before.crossing, greater(before.rate, model->least_rate),
                           before.relaxation, before.damping};
    for (int b = 0; b < BOUNDS; b++)
        for (int i = 0; i < LANES; i++)
            most[b] = greater(maxima->lane[b][i], most[b]);
    return (Bounds){most[BOUND_CROSSING], most[BOUND_RATE], most[BOUND_RELAXATION],
                    most[BOUND_DAMPING]};
}

static int first_invalid(const double *rate, int n) {
    int i = 0;
    while (i < n && isfinite(rate[i]))
        i++;
    return i;
}

Bounds stepper_scan(const Stepper *stepper, const Field *state, const Box *box, const Instant *at,
                    int *invalid) {
    unsigned mode = flush_subnormals();
    ALIGNED Row rows[BOUNDS];
    Maxima maxima = {0};
    for (Strip strip = {0}; box_next_strip(box, &strip);) {
        Batch batch = stepper_batch(stepper, state, &strip, at);
        KERNEL_FOR(stepper->isa, raise_bounds)(stepper, &batch, rows, &maxima);
        int i = invalid ? first_invalid(rows[BOUND_RATE], strip.length) : strip.length;
        if (i < strip.length) {
            memcpy(invalid, strip.index, sizeof strip.index);
            invalid[0] += i;
            break;
        }
    }
    restore_subnormals(mode);
    return fold_bounds(stepper->model, &maxima, (Bounds){0});
}
