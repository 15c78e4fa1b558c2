/* What the conserved totals lose through the boundary, and what departs from the scheme. */
#include <math.h>

#include "scheme/sweep.h"

/* The conserved variables' flux through the boundary, at the point i of a line if it lies there.
 * That point stands for half a cell, so the flux is the mean of those at its two faces. */
static void count_point(const Sweep *sweep, const Line *line, int side, const int index[3], int i) {
    const Block *block = &sweep->stepper->block;
    double weight = (side == LOWER ? -0.25 : 0.25) * sweep->stage->rule->share * sweep->stage->dt;
    for (int e = 0; e < 3; e++)
        weight *= e == line->d ? 1 : block_weight(block, e, index[e]);
    const double *x_faces = sweep->stepper->x_faces + index[0];
    const double areas[] = {line->d == 0 ? face_area(&block->grid, x_faces[-1]) : 1,
                            line->d == 0 ? face_area(&block->grid, x_faces[0]) : 1};
    for (int v = 0; areas[LOWER] * areas[UPPER] > 0 && v < model_of(sweep->stepper)->conserved; v++)
        sweep->stepper->outflow[v] += weight * (areas[LOWER] * sweep->H[v][LANES + i - line->step] +
                                                areas[UPPER] * sweep->H[v][LANES + i]);
}

static void count_side(const Sweep *sweep, const Line *line, int side, const int first[3]) {
    const Block *block = &sweep->stepper->block;
    if (!block_at_edge(block, line->d, side) || axis_periodic(&block->grid.axis[line->d]))
        return;
    const int last = line->d == 0 && side == UPPER ? line->batch.n - 1 : 0;
    for (int lane = 0; lane < line->step && first[0] + lane < block->size[0]; lane++)
        count_point(sweep, line, side, (int[]){first[0] + lane + last, first[1], first[2]},
                    lane + (side == LOWER ? 0 : line->batch.n - line->step));
}

void count_outflow(const Sweep *sweep, const Line *line, const int first[3]) {
    if (first[line->d] == 0)
        count_side(sweep, line, LOWER, first);
    if (line->batch.n == (sweep->stepper->block.size[line->d] - first[line->d]) * line->step)
        count_side(sweep, line, UPPER, first);
}

/* A stage's result counts in the whole step with the weight share / weight, and its rates for the
 * time share dt. */
void count_departure(const Sweep *sweep, Departure kind, const Strip *strip, const double *values) {
    const Block *block = &sweep->stepper->block;
    const RungeKuttaStage *rule = sweep->stage->rule;
    const int *at = strip->index;
    double sum = 0;
    if (block->grid.angles == 0) {
#pragma omp simd reduction(+ : sum)
        for (int i = 0; i < strip->length; i++)
            sum += fabs(values[i]);
        sum /= sweep->stepper->inverse_spacing[0];
    } else {
        for (int i = 0; i < strip->length; i++)
            sum += fabs(values[i]) * block_weight(block, 0, at[0] + i);
    }
    sweep->stepper->departed[kind] += rule->share * sum *
                                      (kind < UNSOLVED ? 1 / rule->weight : sweep->stage->dt) *
                                      block_weight(block, 1, at[1]) * block_weight(block, 2, at[2]);
}

/* Each point stands for its upper face, which has the mean of the two points beside it. */
void count_blends(const Sweep *sweep, const Line *line, const int first[3], const double *share) {
    const Block *block = &sweep->stepper->block;
    const double *q = line->batch.q;
    const int width = line->d == 0 ? line->batch.n : line->step;
    Row values = {0};
    for (int i = 0; i < line->batch.n; i++)
        values[i] = share[i] * (q[i] + q[i + line->step]) * (0.5 / block->grid.axes);
    Strip strip = {{first[0], first[1], first[2]}, fewer(width, block->size[0] - first[0])};
    for (int at = 0; at < line->batch.n; at += width, strip.index[line->d]++)
        count_departure(sweep, BLENDED, &strip, values + at);
}
