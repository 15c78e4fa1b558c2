#include "scheme/edges/layers.h"

#include <stdlib.h>

#include "base/allocate.h"
#include "scheme/edges/rules.h"

/* sigma and its derivative, in units of the rate at which light crosses the layer, from s = 0 on
 * its inner side to 1 at the edge. A viscous fluid reflects in proportion to sigma, so most of a
 * wave is absorbed on the gentle ramp 4 s. Its toe is s^4, which keeps weno5's order. The steep end
 * takes the rest. */
static void profile(double s, double *sigma, double *slope) {
    const double toe = 1.0 / 64, s3 = s * s * s, s19 = pow(s, 19);
    *sigma = 4 * s3 * s / (s3 + toe) + 100 * s19 * s;
    *slope = 4 * s3 * (s3 + 4 * toe) / square(s3 + toe) + 2000 * s19;
}

/* The coordinate speed of light across an edge: its largest along the edge. */
static double light_across(const Grid *grid, const Spacetime *spacetime, int d, int side,
                           double t) {
    enum { PLACES = 8 };
    const Axis *first = &grid->axis[0];
    const int coordinate = grid->axis[d].coordinate;
    double light = 0;
    for (int n = 0; n <= (d > 0 && spacetime->kind->depends_on_x ? PLACES : 0); n++) {
        const double share = d > 0 ? (double)n / PLACES : side;
        const MetricFunctions f =
            spacetime_metric(spacetime, t, axis_position(first, share * axis_intervals(first)))
                .value;
        light = fmax(light, f.lapse / f.h[coordinate] + (coordinate == 0 ? fabs(f.shift) : 0));
    }
    return light;
}

Layers layers_create(const Block *block, const Field *target) {
    Layers layers = {.time = NAN, .target = *target, .between = block_between_layers(block)};
    const Box interior = block_interior(block);
    if (box_points(&layers.between) == box_points(&interior))
        return layers;
    for (int d = 0; d < 3; d++) {
        layers.sigma[d] = allocate((size_t)padded(block->size[d]), sizeof(double));
        layers.slope[d] = allocate((size_t)padded(block->size[d]), sizeof(double));
    }
    layers.weight = allocate((size_t)padded(block->size[0]), sizeof(double));
    for (int i = 0; i < block->size[0]; i++)
        layers.weight[i] = block_weight(block, 0, i);
    return layers;
}

void layers_free(Layers *layers) {
    for (int d = 0; d < 3; d++) {
        free(layers->sigma[d]);
        free(layers->slope[d]);
    }
    free(layers->weight);
}

/* A corner goes to the later axis, whose parts have the longer rows. */
Box layers_part(const Block *block, int d, int side) {
    const Box between = block_between_layers(block);
    Box box = between;
    for (int e = 0; e <= d; e++) {
        box.from[e] = e == d && side == UPPER ? between.to[e] : 0;
        box.to[e] = e == d && side == LOWER ? between.from[e] : block->size[e];
    }
    return box;
}

static void set_side(Layers *layers, const Stepper *stepper, int d, int side) {
    const Block *block = &stepper->block;
    const Axis *axis = &block->grid.axis[d];
    const Box part = layers_part(block, d, side);
    if (part.from[d] == part.to[d])
        return;
    const double width = axis->layer_width, cells = width / axis_spacing(axis);
    const double rate =
        light_across(&block->grid, &stepper->model->space.spacetime, d, side, layers->time) / width;
    const int edge = (side == LOWER ? 0 : axis->cells - 1) - block->start[d];
    for (int i = part.from[d]; i < part.to[d]; i++) {
        profile(1 - abs(i - edge) / cells, &layers->sigma[d][i], &layers->slope[d][i]);
        layers->sigma[d][i] *= rate;
        layers->slope[d][i] *= rate * outward_of(side) / width;
    }
}

void layers_set_time(Layers *layers, const Stepper *stepper, double t) {
    layers->time = t;
    for (int d = 0; d < stepper->block.grid.axes; d++)
        for (int side = LOWER; side <= UPPER; side++)
            set_side(layers, stepper, d, side);
}
