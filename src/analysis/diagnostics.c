#include "analysis/diagnostics.h"

#include <math.h>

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

static Peak find_peak(const Team *team, const Level *level, int slot) {
    const Block *block = &level->stepper.block;
    const int field = model_find_slot(&level->problem->model, slot);
    Box interior = block_interior(block);
    double best[4] = {-1}; /* the value and its position */
    int index[3] = {0};
    for (Strip strip = {0}; box_next_strip(&interior, &strip);) {
        const double *values = field_point(&level->observed, field, strip.index);
        for (int i = 0; i < strip.length; i++)
            if (fabs(values[i]) > best[0]) {
                best[0] = fabs(values[i]);
                memcpy(index, (int[]){strip.index[0] + i, strip.index[1], strip.index[2]},
                       sizeof index);
            }
    }
    for (int d = 0; d < block->grid.axes; d++)
        best[1 + d] = axis_position(&block->grid.axis[d], block->start[d] + index[d]);
    team_pick_largest(team, best, 4);
    return (Peak){best[0], level->t, {best[1], best[2], best[3]}};
}

/* The block's points whose neighbours along axis d, above and perhaps below, are in the grid. */
static void keep_within_grid(const Block *block, int d, bool below, Box *box) {
    if (axis_periodic(&block->grid.axis[d]))
        return;
    box->from[d] += below && block_at_edge(block, d, LOWER);
    box->to[d] -= block_at_edge(block, d, UPPER);
}

/* This rank's largest slope of an observable, or of its logarithm. */
static double largest_slope(const Level *level, int slot, bool relative) {
    const Block *block = &level->stepper.block;
    const int field = model_find_slot(&level->problem->model, slot);
    double largest = 0;
    for (int d = 0; d < block->grid.axes; d++) {
        Box box = block_interior(block);
        keep_within_grid(block, d, false, &box);
        for (Strip strip = {0}; box_next_strip(&box, &strip);) {
            const double *y = field_point(&level->observed, field, strip.index);
            const double *next = y + level->observed.step[d];
            for (int i = 0; i < strip.length; i++) {
                double slope = fabs(next[i] - y[i]) * level->stepper.inverse_spacing[d];
                largest = greater(relative ? 2 * slope / (next[i] + y[i]) : slope, largest);
            }
        }
    }
    return largest;
}

double measure_steepness(const Team *team, const Level *level) {
    const Physics *physics = &level->problem->model.physics;
    bool fluid = physics->equations != BURGERS;
    double steepest = largest_slope(level, SLOT_EPS, fluid);
    for (int d = 0; fluid && d < physics->velocities; d++)
        steepest = fmax(steepest, largest_slope(level, SLOT_V + d, false));
    team_max(team, &steepest, 1);
    return steepest;
}

/* Adds to squares[i] the square of one component of X_d - d_d C, or if e >= 0 of the curl
 * d_d X_e - d_e X_d, in central differences. */
static void add_violation(const Stepper *stepper, const Strip *strip, int a, int d, int e,
                          double *squares) {
    const Field *state = &stepper->state[0];
    const int components = stepper->model->conserved;
    const double *X = field_point(state, (GROUP_X + d) * components + a, strip->index);
    const double *y =
        field_point(state, (e < 0 ? GROUP_C : GROUP_X + e) * components + a, strip->index);
    const ptrdiff_t step = state->step[d], other = e < 0 ? 0 : state->step[e];
    for (int i = 0; i < strip->length; i++) {
        double derivative = 0.5 * (y[i + step] - y[i - step]) * stepper->inverse_spacing[d];
        double expected =
            e < 0 ? X[i] : 0.5 * (X[i + other] - X[i - other]) * stepper->inverse_spacing[e];
        squares[i] += square(derivative - expected);
    }
}

/* Adds the magnitudes of both constraints, and the number of points, over the block. */
static void add_constraints(const Stepper *stepper, double sums[3]) {
    const Block *block = &stepper->block;
    Box box = block_interior(block);
    for (int d = 0; d < block->grid.axes; d++)
        keep_within_grid(block, d, true, &box);
    for (Strip strip = {0}; box_next_strip(&box, &strip);) {
        double squares[2][TILE] = {{0}};
        for (int a = 0; a < stepper->model->conserved; a++)
            for (int d = 0; d < block->grid.axes; d++)
                for (int e = -1; e < d; e++)
                    add_violation(stepper, &strip, a, d, e, squares[e >= 0]);
        for (int i = 0; i < strip.length; i++) {
            sums[0] += sqrt(squares[0][i]);
            sums[1] += sqrt(squares[1][i]);
        }
        sums[2] += strip.length;
    }
}

Measures measure(const Team *team, const Level *level) {
    const Model *model = &level->problem->model;
    Measures measures = {.slope = largest_slope(level, SLOT_EPS, false)};
    for (int v = 0; v < model->conserved; v++) {
        measures.total[v] = integral(level, v);
        measures.outflow[v] = level->stepper.outflow[v];
    }
    team_sum(team, measures.total, model->conserved);
    team_sum(team, measures.outflow, model->conserved);
    team_max(team, &measures.slope, 1);
    if (model->physics.equations != BDNK)
        return measures;
    for (int i = 0; i < INDICATORS; i++)
        measures.peak[i] = find_peak(team, level, SLOT_KN_U + i);
    double sums[3] = {0};
    add_constraints(&level->stepper, sums);
    team_sum(team, sums, 3);
    measures.constraint = sums[0] / sums[2];
    measures.curl = sums[1] / sums[2];
    return measures;
}

bool is_compared(const Observable *observable) {
    int slot = observable->slot;
    return slot == SLOT_EPS || (slot >= SLOT_V && slot < SLOT_C);
}

enum { L1_COARSE, L1_FINE, L2_COARSE, L2_FINE, MAGNITUDE, SUMS };

static void add_differences(const Level *levels, int field, double sums[SUMS]) {
    const int *size = levels[0].stepper.block.size;
    for (int k = 0; k < size[2]; k++)
        for (int j = 0; j < size[1]; j++) {
            const double *coarse = field_at(&levels[0].observed, field, 0, j, k);
            const double *medium = field_at(&levels[1].observed, field, 0, 2 * j, 2 * k);
            const double *fine = field_at(&levels[2].observed, field, 0, 4 * j, 4 * k);
            for (ptrdiff_t i = 0; i < size[0]; i++) {
                double first = coarse[i] - medium[2 * i], second = medium[2 * i] - fine[4 * i];
                sums[L1_COARSE] += fabs(first);
                sums[L1_FINE] += fabs(second);
                sums[L2_COARSE] += first * first;
                sums[L2_FINE] += second * second;
                sums[MAGNITUDE] += fabs(fine[4 * i]);
            }
        }
}

void measure_convergence(const Team *team, const Level *levels, Convergence *fields) {
    const Model *model = &levels->problem->model;
    double sums[SLOTS][SUMS] = {{0}}, points = grid_cells(&levels->stepper.block.grid);
    for (int f = 0; f < model->observables; f++)
        if (is_compared(&model->observable[f]))
            add_differences(levels, f, sums[f]);
    team_sum(team, &sums[0][0], model->observables * SUMS);
    for (int f = 0; f < model->observables; f++) {
        const double *sum = sums[f];
        /* Round-off is relative to 1 in a velocity, and else to the energy density or more. */
        int slot = model->observable[f].slot;
        bool velocity = slot >= SLOT_V && slot < SLOT_STRESS;
        double noise = 1e-13 * (velocity ? points : fmax(sum[MAGNITUDE], sums[0][MAGNITUDE]));
        bool resolved = sum[L1_COARSE] > noise && sum[L1_FINE] > noise;
        fields[f] =
            (Convergence){.L1_coarse = sum[L1_COARSE] / points,
                          .L1_fine = sum[L1_FINE] / points,
                          .L2_coarse = sqrt(sum[L2_COARSE] / points),
                          .L2_fine = sqrt(sum[L2_FINE] / points),
                          .Q = resolved ? log2(sum[L1_COARSE] / sum[L1_FINE]) : NAN,
                          .Q_L2 = resolved ? 0.5 * log2(sum[L2_COARSE] / sum[L2_FINE]) : NAN};
    }
}
