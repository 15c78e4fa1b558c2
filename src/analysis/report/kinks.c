#include "analysis/report/kinks.h"

#include "solver/observe.h"
#include "spacetime/edges.h"

/* A kink counts from this share of the largest slope. */
static const double LEAST_KINK = 0.02, ROUND_OFF = 1e-10;

enum { POINTS = 4 };

Kinks kinks_create(void) {
    return (Kinks){{{NAN, NAN}, {NAN, NAN}, {NAN, NAN}}};
}

void kinks_keep(Kinks *kinks, const Grid *grid, Ledger *ledger) {
    for (int d = 0; d < grid->axes; d++)
        for (int side = LOWER; side <= UPPER; side++)
            ledger_keep(ledger, &kinks->since[d][side], "kink/%d/%d/since", d, side);
}

/* Nothing comes back through a horizon. */
static bool can_reflect(const Level *level, int d, int side) {
    const Axis *axis = &level->stepper.block.grid.axis[d];
    const MetricFunctions f = spacetime_metric(&level->problem->model.space.spacetime, level->t,
                                               side == LOWER ? axis->from : axis->to)
                                  .value;
    return (axis->boundary[side] == OUTFLOW || axis->boundary[side] == FIXED) &&
           !(axis->coordinate == 0 && edge_is_trapped(side, f.lapse, f.shift, f.h[0]));
}

/* The first field's largest kink on the block's part of an edge, as a difference across it. An
 * outflow continues the field without its slope, so any slope is one. A fixed edge may hold the
 * true slope, so there it takes a third difference, which on a thin block reaches into the next
 * rank's ghosts. */
static double largest_kink(const Level *level, int d, int side) {
    static const double slope[POINTS] = {0.5, 0, -0.5, 0}, third[POINTS] = {1, -3, 3, -1};
    const bool fixed = level->stepper.block.grid.axis[d].boundary[side] == FIXED;
    const double *weights = fixed ? third : slope;
    const Box edge = block_rim(&level->stepper.block, d, side, 1);
    Selection first = {0};
    Observation seen;
    double largest = 0;
    selection_add(&first, &level->problem->model, 0);
    first.gradients = false;
    for (Strip strip = {0}; box_next_strip(&edge, &strip);) {
        Row sum = {0};
        Strip inner = strip;
        for (int n = 0; n < POINTS; n++, inner.index[d] += side == LOWER ? 1 : -1) {
            level_observe(level, &first, &inner, &seen);
            for (int i = 0; i < strip.length; i++)
                sum[i] += weights[n] * seen.field[0][i];
        }
        for (int i = 0; i < strip.length; i++)
            if (fabs(sum[i]) > ROUND_OFF * fabs(seen.field[0][i]))
                largest = greater(fabs(sum[i]), largest);
    }
    return largest;
}

void kinks_note(Kinks *kinks, const Level *level, double slope) {
    const Block *block = &level->stepper.block;
    double sizes[3][2] = {{0}};
    for (int d = 0; d < block->grid.axes; d++)
        for (int side = LOWER; side <= UPPER; side++)
            if (isnan(kinks->since[d][side]) && block_at_edge(block, d, side) &&
                can_reflect(level, d, side))
                sizes[d][side] = largest_kink(level, d, side) * level->stepper.inverse_spacing[d];
    team_max(level->team, sizes[0], 6);
    for (int d = 0; d < block->grid.axes; d++)
        for (int side = LOWER; side <= UPPER; side++)
            if (sizes[d][side] > LEAST_KINK * slope)
                kinks->since[d][side] = level->t;
}

bool kink_is_near(const Grid *grid, int d, int side, const Peak *place) {
    enum { CELLS = 20 };
    const Axis *axis = &grid->axis[d];
    return fabs(place->position[d] - (side == LOWER ? axis->from : axis->to)) <
           fmin(CELLS, axis->cells / 4.0) * axis_spacing(axis);
}
