#include "scheme/stepper.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

int stepper_order(const Stepper *stepper) {
    return stepper->stiff_steps > 0 ? 2 : scheme_order(&stepper->scheme);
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
            bounds =
                (Bounds){greater(crossing[i], bounds.crossing), greater(rate[i], bounds.rate), 0};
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
