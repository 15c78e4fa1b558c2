/* Fluxes along the second and third axes, by panels. */
#include <string.h>

#include "scheme/sweep.h"

/* Columns of the block side by side, with what the kernels need beside the variables. */
typedef struct {
    ALIGNED Row q[MAX_VARIABLES], auxiliary[MAX_AUXILIARIES], geometry[GEOMETRY_ROWS];
    ptrdiff_t offset[GEOMETRY_ROWS];
} Panel;

/* The processor cannot foresee so many strided streams, so the next panel is asked for meanwhile.
 */
INLINE void gather_columns(const double *from, ptrdiff_t step, int rows, double *to) {
    for (int r = 0; r < rows; r++, from += step) {
        memcpy(to + r * LANES, from, LANES * sizeof(double));
        PREFETCH(from + LANES);
    }
}

/* Copies `rows` points along d, with their halo, for LANES columns. */
static Line gather_panel(const Sweep *sweep, int d, const int first[3], int rows, Panel *panel) {
    const Model *model = model_of(sweep->stepper);
    const int halo = sweep->stepper->block.halo, all = rows + 2 * halo;
    const ptrdiff_t step = sweep->stage->in->step[d];
    const Strip strip = {{first[0], first[1], first[2]}, LANES};
    Batch batch = stepper_batch(sweep->stepper, sweep->stage->in, &strip, &sweep->stage->from);
    for (int v = 0; v < model->transported; v++)
        gather_columns(batch.q + v * batch.stride - halo * step, step, all, panel->q[v]);
    for (int k = 0; k < model->shared_auxiliaries; k++)
        if (model->auxiliary[k].fluxes >> d & 1)
            gather_columns(batch.auxiliary + k * batch.stride - halo * step, step, all,
                           panel->auxiliary[k]);
    if (batch.geometry.offset && spacetime_varies_in_x(&model->space.spacetime)) {
        for (int m = 0; m < GEOMETRY_ROWS; m++) {
            gather_columns(batch.geometry.rows + batch.geometry.offset[m], 0, all,
                           panel->geometry[m]);
            panel->offset[m] = m * ROW;
        }
        batch.geometry = (GeometryRows){panel->geometry[0] + halo * LANES, panel->offset};
    }
    batch.n = rows * LANES;
    batch.q = panel->q[0] + halo * LANES;
    batch.auxiliary = panel->auxiliary[0] + halo * LANES;
    batch.stride = ROW;
    return (Line){batch, batch.geometry.rows, .d = d, .step = LANES};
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
    const bool adds = d < model_of(stepper)->space.axes - 1;
    for (int v = 0; v < model_of(sweep->stepper)->transported; v++) {
        double *rate = transverse_at(sweep, v, first);
        const double *H = sweep->H[v];
        for (int r = 0; r < rows; r++, rate += step, H += LANES)
            store_difference(H, factor, adds, rate);
    }
}

void KERNEL(sweep_columns)(const Sweep *sweep, int d, const Box *box) {
    const int other = 3 - d, rows = box->to[d] - box->from[d];
    Panel panel;
    int first[3] = {box->from[0], box->from[1], box->from[2]};
    for (first[other] = box->from[other]; first[other] < box->to[other]; first[other]++)
        for (first[0] = box->from[0]; first[0] < box->to[0]; first[0] += LANES) {
            Line line = gather_panel(sweep, d, first, rows, &panel);
            tile_fluxes(sweep, &line, first, false);
            scatter_panel(sweep, d, first, rows);
        }
}
