/* Fluxes along the second and third axes, by panels. */
#include <string.h>

#include "scheme/sweep.h"

/* Copies `rows` points along d, with their halo, for LANES columns. The processor cannot foresee
 * so many strided streams, so the next panel is asked for meanwhile. */
static Line gather_panel(const Sweep *sweep, int d, const int first[3], int rows, Row *panel) {
    const Stepper *stepper = sweep->stepper;
    const int halo = stepper->block.halo, variables = sweep->model->variables;
    const ptrdiff_t step = sweep->in->step[d];
    double *x = panel[variables];
    for (int v = 0; v < variables; v++) {
        const double *q = field_point(sweep->in, v, first) - halo * step;
        for (int r = 0; r < rows + 2 * halo; r++, q += step) {
            memcpy(panel[v] + r * LANES, q, LANES * sizeof(double));
            __builtin_prefetch(q + LANES, 0, 2);
        }
    }
    for (int r = 0; r < rows + 2 * halo; r++)
        memcpy(x + r * LANES, stepper->x + first[0], LANES * sizeof(double));
    Batch batch = {rows * LANES, sweep->t, x + halo * LANES, panel[0] + halo * LANES, ROW, NULL};
    return (Line){.batch = batch, .x_faces = batch.x, .d = d, .step = LANES};
}

INLINE void store_difference(const double *H, double factor, bool adds, double *rate) {
    static const double zero[LANES] = {0};
    const double *before = adds ? rate : zero;
#pragma omp simd
    for (int i = 0; i < LANES; i++)
        rate[i] = before[i] + factor * (H[i] - H[i + LANES]);
}

/* The last axis sets the transverse divergence, and the second of three adds to it. */
static void scatter_panel(const Sweep *sweep, int d, const int first[3], int rows) {
    const Stepper *stepper = sweep->stepper;
    const double factor = 0.5 * stepper->inverse_spacing[d];
    const ptrdiff_t step = stepper->transverse.step[d];
    const bool adds = d < stepper->block.grid.axes - 1;
    for (int v = 0; v < sweep->model->variables; v++) {
        double *rate = transverse_at(sweep, v, first);
        const double *H = sweep->H[v];
        for (int r = 0; r < rows; r++, rate += step, H += LANES)
            store_difference(H, factor, adds, rate);
    }
}

void KERNEL(sweep_columns)(const Sweep *sweep, int d, const Box *box) {
    const int other = 3 - d, rows = box->to[d] - box->from[d];
    ALIGNED Row panel[MAX_VARIABLES + 1];
    int first[3] = {box->from[0], box->from[1], box->from[2]};
    for (first[other] = box->from[other]; first[other] < box->to[other]; first[other]++)
        for (first[0] = box->from[0]; first[0] < box->to[0]; first[0] += LANES) {
            Line line = gather_panel(sweep, d, first, rows, panel);
            KERNEL(tile_fluxes)(sweep, &line, first, false);
            scatter_panel(sweep, d, first, rows);
        }
}
