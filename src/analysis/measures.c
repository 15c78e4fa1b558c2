#include "analysis/measures.h"

#include "solver/observe.h"

/* Energy is conserved to 1e-12, which a plain sum over millions of cells would hide. */
static double integral(const Level *level, int v) {
    const Block *block = &level->stepper.block;
    const int n = block->size[0];
    const double dx = axis_spacing(&block->grid.axis[0]);
    long double total = 0;
    for (int k = 0; k < block->size[2]; k++)
        for (int j = 0; j < block->size[1]; j++) {
            const double *q = field_at(&level->stepper.state[0], v, 0, j, k);
            long double row = 0;
            for (int i = 1; i < n - 1; i++)
                row += q[i];
            row = row * dx + q[0] * block_weight(block, 0, 0) +
                  q[n - 1] * block_weight(block, 0, n - 1);
            total += row * block_weight(block, 1, j) * block_weight(block, 2, k);
        }
    return (double)total;
}

/* The block's points whose neighbours along axis d, above and perhaps below, are in the grid. */
static void keep_within_grid(const Block *block, int d, bool below, Box *box) {
    if (axis_periodic(&block->grid.axis[d]))
        return;
    box->from[d] += below && block_at_edge(block, d, LOWER);
    box->to[d] -= block_at_edge(block, d, UPPER);
}

/* This rank's largest slope of a gathered field, or of its logarithm. */
static double largest_slope(const Level *level, const Field *gathered, int field, bool relative) {
    const Block *block = &level->stepper.block;
    double largest = 0;
    for (int d = 0; d < block->grid.axes; d++) {
        Box box = block_interior(block);
        keep_within_grid(block, d, false, &box);
        for (Strip strip = {0}; box_next_strip(&box, &strip);) {
            const double *y = field_point(gathered, field, strip.index);
            const double *next = y + gathered->step[d];
            for (int i = 0; i < strip.length; i++) {
                double slope = fabs(next[i] - y[i]) * level->stepper.inverse_spacing[d];
                largest = greater(relative ? 2 * slope / (next[i] + y[i]) : slope, largest);
            }
        }
    }
    return largest;
}

double measure_steepness(const Team *team, const Level *level) {
    const Model *model = &level->problem->model;
    const Selection fields = selection_of_role(model, SHOWS_FRONT);
    const Field *gathered = level_gather(level, &fields);
    double steepest = 0;
    for (int k = 0; k < fields.count; k++) {
        bool relative = model->observable[fields.field[k]].roles & LOGARITHMIC;
        steepest = fmax(steepest, largest_slope(level, gathered, k, relative));
    }
    team_max(team, &steepest, 1);
    return steepest;
}

static void raise_peak(const Block *block, const Strip *strip, const double *values, Peak *peak) {
    int largest = 0;
    for (int i = 1; i < strip->length; i++)
        largest = fabs(values[i]) > fabs(values[largest]) ? i : largest;
    if (!(fabs(values[largest]) > peak->value))
        return;
    peak->value = fabs(values[largest]);
    for (int d = 0; d < block->grid.axes; d++)
        peak->position[d] = axis_position(&block->grid.axis[d],
                                          block->start[d] + strip->index[d] + (d ? 0 : largest));
}

static double sum_within(const Box *box, const Strip *strip, const double *values) {
    for (int d = 1; d < 3; d++)
        if (strip->index[d] < box->from[d] || strip->index[d] >= box->to[d])
            return 0;
    double sum = 0;
    for (int i = 0, x = strip->index[0]; i < strip->length; i++, x++)
        sum += x >= box->from[0] && x < box->to[0] ? values[i] : 0;
    return sum;
}

static void share_peak(const Team *team, Peak *peak) {
    double best[] = {peak->value, peak->position[0], peak->position[1], peak->position[2]};
    team_pick_largest(team, best, 4);
    *peak = (Peak){best[0], peak->time, {best[1], best[2], best[3]}};
}

static void share_mean(const Team *team, const Box *inner, double *sum) {
    double sums[] = {*sum, (double)box_points(inner)};
    team_sum(team, sums, 2);
    *sum = sums[0] / sums[1];
}

static void measure_columns(const Team *team, const Level *level, Peak *columns) {
    const Model *model = &level->problem->model;
    const Block *block = &level->stepper.block;
    Box interior = block_interior(block), inner = interior;
    for (int d = 0; d < block->grid.axes; d++)
        keep_within_grid(block, d, true, &inner);
    Selection fields = {0};
    int place[MAX_COLUMNS_OF_MODEL] = {0};
    for (int c = 0; c < model->columns; c++) {
        place[c] = selection_add(&fields, model, model->column[c].field);
        columns[c] = (Peak){model->column[c].statistic == LARGEST ? -1 : 0, level->t, {0}};
    }
    Observation observation;
    for (Strip strip = {0}; model->columns > 0 && box_next_strip(&interior, &strip);) {
        level_observe(level, &fields, &strip, &observation);
        for (int c = 0; c < model->columns; c++)
            if (model->column[c].statistic == LARGEST)
                raise_peak(block, &strip, observation.field[place[c]], &columns[c]);
            else
                columns[c].value += sum_within(&inner, &strip, observation.field[place[c]]);
    }
    for (int c = 0; c < model->columns; c++)
        if (model->column[c].statistic == LARGEST)
            share_peak(team, &columns[c]);
        else
            share_mean(team, &inner, &columns[c].value);
}

Measures measure(const Team *team, const Level *level) {
    const Model *model = &level->problem->model;
    Selection first = {0};
    selection_add(&first, model, 0);
    Measures measures = {.slope = largest_slope(level, level_gather(level, &first), 0, false)};
    for (int v = 0; v < model->conserved; v++) {
        measures.total[v] = integral(level, v);
        measures.outflow[v] = level->stepper.outflow[v];
    }
    team_sum(team, measures.total, model->conserved);
    team_sum(team, measures.outflow, model->conserved);
    team_max(team, &measures.slope, 1);
    measure_columns(team, level, measures.column);
    return measures;
}
