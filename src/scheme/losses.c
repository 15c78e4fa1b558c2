/* What the conserved totals lose through the boundary. */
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
    for (int v = 0; areas[LOWER] > 0 && v < sweep->model->conserved; v++)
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
