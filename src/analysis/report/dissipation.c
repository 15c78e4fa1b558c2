#include "analysis/report/dissipation.h"

#include "solver/observe.h"

void dissipation_keep(Dissipation *dissipation, Ledger *ledger) {
    ledger_keep(ledger, &dissipation->step, "dissipation/step");
    ledger_keep(ledger, &dissipation->weight, "dissipation/weight");
    ledger_keep(ledger, &dissipation->before.entropy, "dissipation/entropy");
    ledger_keep(ledger, &dissipation->before.production, "dissipation/production");
    ledger_keep(ledger, &dissipation->before.outflow, "dissipation/outflow");
    ledger_keep(ledger, &dissipation->numerical, "dissipation/numerical");
    ledger_keep(ledger, &dissipation->viscous, "dissipation/viscous");
    ledger_keep(ledger, &dissipation->noise, "dissipation/noise");
}

/* -1 or 1 for a point on the lower or the upper end of the part between the layers; else 0. */
static int end_at(const Block *block, int d, int i) {
    const Axis *axis = &block->grid.axis[d];
    const int index = block->start[d] + i;
    if (d >= block->grid.axes || axis_periodic(axis))
        return 0;
    return (index == axis->cells - 1 - axis_layer_points(axis, UPPER)) -
           (index == axis_layer_points(axis, LOWER));
}

/* By the trapezoidal rule over that part. */
static double length_at(const Block *block, int d, int i) {
    const int end = end_at(block, d, i);
    const bool within = end != 0 && axis_layer_points(&block->grid.axis[d], end > 0) > 0;
    return (within ? 0.5 : 1) * block_weight(block, d, i);
}

/* The integral of a field over a box, or if `across` is an axis, over a face of that one. */
static double integral(const Level *level, Box box, int field, int across) {
    const Stepper *stepper = &level->stepper;
    const Block *block = &stepper->block;
    Selection fields = selection_of_role(stepper->model, CELL_VOLUME);
    const int place = selection_add(&fields, stepper->model, field);
    Observation seen;
    double sum = 0;
    for (Strip strip = {0}; box_next_strip(&box, &strip);) {
        const int *at = strip.index;
        double row = 0;
        level_observe(level, &fields, &strip, &seen);
        for (int i = 0; i < strip.length; i++)
            row += seen.field[place][i] * (place > 0 ? seen.field[0][i] : 1) *
                   (across == 0 ? face_area(&block->grid, stepper->x[at[0]])
                                : length_at(block, 0, at[0] + i));
        for (int d = 1; d < 3; d++)
            row *= d == across ? 1 : length_at(block, d, at[d]);
        sum += row;
    }
    return sum;
}

static Budget measure_budget(const Level *level) {
    const Model *model = &level->problem->model;
    const Block *block = &level->stepper.block;
    const Box box = block_between_layers(block);
    Budget budget = {integral(level, box, model->entropy.density, -1),
                     integral(level, box, model->entropy.production, -1), 0};
    for (int d = 0; d < block->grid.axes && box_points(&box) > 0; d++)
        for (int outward = -1; outward <= 1; outward += 2) {
            Box face = box;
            face.from[d] = outward < 0 ? box.from[d] : box.to[d] - 1;
            face.to[d] = face.from[d] + 1;
            if (end_at(block, d, face.from[d]) == outward)
                budget.outflow += outward * integral(level, face, model->entropy.flux + d, d);
        }
    team_sum(level->team, (double *)&budget, sizeof budget / sizeof(double));
    return budget;
}

void dissipation_begin_sample(Dissipation *dissipation, const Level *level, double weight) {
    dissipation->step = level->steps;
    dissipation->weight = weight;
    dissipation->before = measure_budget(level);
}

void dissipation_end_sample(Dissipation *dissipation, const Level *level) {
    const double round_off = 1e-13, weight = dissipation->weight;
    const Budget before = dissipation->before, after = measure_budget(level);
    const double production = 0.5 * (before.production + after.production);
    const double outflow = 0.5 * (before.outflow + after.outflow);
    dissipation->numerical +=
        weight * ((after.entropy - before.entropy) / level->dt + outflow - production);
    dissipation->viscous += weight * production;
    dissipation->noise += weight * round_off * fabs(after.entropy) / level->dt;
    dissipation->step = NAN;
}

/* A scheme may also destroy entropy. The sums' last digits depend on the ranks. */
double dissipation_share(const Dissipation *dissipation) {
    const double numerical = fmax(0, fabs(dissipation->numerical) - dissipation->noise);
    const double all = numerical + fabs(dissipation->viscous) + dissipation->noise;
    return round(1000 * numerical / all) / 1000;
}
