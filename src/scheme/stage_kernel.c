/* One Runge-Kutta stage of dq/dt = -sum_d (H_{i+1/2} - H_{i-1/2}) / spacing_d + S.
 *
 * The block is worked through in tiles that stay in the first-level cache. Along the first axis a
 * tile is part of a row. Along the others it is a panel: LANES columns copied side by side, which
 * to the face fluxes is a row whose neighbours lie LANES apart. */
#include "scheme/faces.h"
#include "scheme/stepper.h"

typedef struct {
    Stepper *stepper;
    const Model *model;
    const RungeKuttaStage *rule;
    int stage;
    bool last;
    double t, dt, t_next; /* the stage's time, the step, and the step's end */
    const Field *in, *out;
    Row *H, *S, *panel, *scratch;
} Sweep;

/* The conserved variables' flux through the boundary, at the point i of a line if it lies there.
 * That point stands for half a cell, so the flux is the mean of those at its two faces. */
static void count_outflow(const Sweep *sweep, const Line *line, int side, const int index[3],
                          int i) {
    const Block *block = &sweep->stepper->block;
    double weight = (side == LOWER ? -0.25 : 0.25) * sweep->rule->share * sweep->dt;
    for (int e = 0; e < 3; e++)
        weight *= e == line->d ? 1 : block_weight(block, e, index[e]);
    for (int v = 0; v < sweep->model->conserved; v++)
        sweep->stepper->outflow[v] +=
            weight * (sweep->H[v][LANES + i - line->step] + sweep->H[v][LANES + i]);
}

static void count_outflows(const Sweep *sweep, const Line *line, int side, const int first[3]) {
    const Block *block = &sweep->stepper->block;
    if (!block_at_edge(block, line->d, side) || axis_periodic(&block->grid.axis[line->d]))
        return;
    for (int lane = 0; lane < line->step && first[0] + lane < block->size[0]; lane++)
        count_outflow(sweep, line, side, (int[]){first[0] + lane, first[1], first[2]},
                      lane + (side == LOWER ? 0 : line->batch.n - line->step));
}

/* Moves the last of n faces in front of the first, as the lower face of the next tile. */
INLINE void carry_face(const Sweep *sweep, int n, int step) {
    for (int v = 0; v < sweep->model->variables; v++)
        for (int lane = 0; lane < step; lane++)
            sweep->H[v][LANES - step + lane] = sweep->H[v][LANES + n - step + lane];
}

/* Fills H for the tile that starts at `first`: H[LANES + i] above point i, and H[LANES + i - step]
 * below it. Tiles come in order, and all but the last of a line are full. */
INLINE void tile_fluxes(const Sweep *sweep, const Line *line, int step, const int first[3]) {
    const Stepper *stepper = sweep->stepper;
    const int d = line->d;
    if (first[d] == 0) {
        Line before = *line;
        before.batch.n = step;
        before.batch.q -= step;
        before.batch.x -= step;
        before.x_faces -= step;
        KERNEL(face_fluxes)(sweep->model, &stepper->scheme, &before, sweep->scratch, sweep->H);
    }
    carry_face(sweep, first[d] == 0 ? step : TILE, step);
    KERNEL(face_fluxes)(sweep->model, &stepper->scheme, line, sweep->scratch, sweep->H);
    if (first[d] == 0)
        count_outflows(sweep, line, LOWER, first);
    if (first[d] + line->batch.n / step == stepper->block.size[d])
        count_outflows(sweep, line, UPPER, first);
}

/* Copies `rows` points along d, with their halo, for LANES columns. */
static Line gather_panel(const Sweep *sweep, int d, const int first[3], int rows) {
    const Stepper *stepper = sweep->stepper;
    const int halo = stepper->block.halo, variables = sweep->model->variables;
    double *x = sweep->panel[variables];
    for (int v = 0; v < variables; v++) {
        const double *q = field_point(sweep->in, v, first);
        for (int r = -halo; r < rows + halo; r++)
            memcpy(sweep->panel[v] + (r + halo) * LANES, q + r * sweep->in->step[d],
                   LANES * sizeof(double));
    }
    for (int r = 0; r < rows + 2 * halo; r++)
        memcpy(x + r * LANES, stepper->x + first[0], LANES * sizeof(double));
    Batch batch = {rows * LANES, sweep->t, x + halo * LANES, sweep->panel[0] + halo * LANES, ROW};
    return (Line){.batch = batch, .x_faces = batch.x, .d = d, .step = LANES};
}

/* The second axis sets the transverse divergence, and the third adds to it. */
static void scatter_panel(const Sweep *sweep, int d, const int first[3], int rows) {
    const Field *transverse = &sweep->stepper->transverse;
    const double factor = 0.5 * sweep->stepper->inverse_spacing[d];
    for (int v = 0; v < sweep->model->variables; v++)
        for (int r = 0; r < rows; r++) {
            double *rate = field_point(transverse, v, first) + r * transverse->step[d];
            const double *H = sweep->H[v] + r * LANES;
            if (d == 1) {
#pragma omp simd
                for (int i = 0; i < LANES; i++)
                    rate[i] = factor * (H[i] - H[i + LANES]);
            } else {
#pragma omp simd
                for (int i = 0; i < LANES; i++)
                    rate[i] += factor * (H[i] - H[i + LANES]);
            }
        }
}

static void sweep_columns(const Sweep *sweep, int d) {
    const int *size = sweep->stepper->block.size, other = 3 - d, full = TILE / LANES;
    int first[3];
    for (first[other] = 0; first[other] < size[other]; first[other]++)
        for (first[0] = 0; first[0] < size[0]; first[0] += LANES)
            for (first[d] = 0; first[d] < size[d]; first[d] += full) {
                int rows = size[d] - first[d] < full ? size[d] - first[d] : full;
                Line line = gather_panel(sweep, d, first, rows);
                tile_fluxes(sweep, &line, LANES, first);
                scatter_panel(sweep, d, first, rows);
            }
}

/* All of variable v's rate but the divergence along the row, or NULL if there is none. */
static const double *other_rates(const Sweep *sweep, const Run *run, int v) {
    const Stepper *stepper = sweep->stepper;
    bool sourced = sweep->model->variable[v].sourced;
    if (stepper->block.grid.axes == 1)
        return sourced ? sweep->S[v] : NULL;
    const double *transverse = field_point(&stepper->transverse, v, run->index);
    if (!sourced)
        return transverse;
    double *S = sweep->S[v];
    const int n = padded(run->length);
#pragma omp simd
    for (int i = 0; i < n; i++)
        S[i] += transverse[i];
    return S;
}

/* RK4's last stage blends in all three before it. Its output is the solution itself. */
static void blend_all_stages(const Sweep *sweep, const Run *run, int v) {
    const Field *state = sweep->stepper->state;
    const double *y1 = field_point(&state[1], v, run->index), b1 = sweep->rule->blend[1];
    const double *y2 = field_point(&state[2], v, run->index), b2 = sweep->rule->blend[2];
    const double *y3 = field_point(&state[3], v, run->index), b3 = sweep->rule->blend[3];
    double *q = field_point(&state[0], v, run->index);
    const int n = padded(run->length);
#pragma omp simd
    for (int i = 0; i < n; i++)
        q[i] += b1 * (y1[i] - q[i]) + b2 * (y2[i] - q[i]) + b3 * (y3[i] - q[i]);
}

/* out = q + blend (in - q) + weight dt L, for one variable. The flags are constants. */
INLINE void update_with(const Sweep *sweep, const Run *run, int v, bool blends, bool has_rates,
                        const double *rates) {
    const double *q = field_point(&sweep->stepper->state[0], v, run->index);
    const double *in = field_point(sweep->in, v, run->index), *H = sweep->H[v] + LANES;
    double *out = field_point(sweep->out, v, run->index);
    const double blend = sweep->rule->blend[sweep->stage], dt = sweep->rule->weight * sweep->dt;
    const double courant = 0.5 * dt * sweep->stepper->inverse_spacing[0];
    const int n = padded(run->length);
#pragma omp simd
    for (int i = 0; i < n; i++) {
        double change = courant * (H[i - 1] - H[i]);
        if (has_rates)
            change += dt * rates[i];
        if (blends)
            change += blend * (in[i] - q[i]);
        out[i] = q[i] + change;
    }
}

static void update(const Sweep *sweep, const Run *run) {
    const bool blends_all = sweep->stage == 3;
    const bool blends = !blends_all && sweep->rule->blend[sweep->stage] != 0;
    for (int v = 0; v < sweep->model->variables; v++) {
        const double *rates = other_rates(sweep, run, v);
        if (blends_all)
            blend_all_stages(sweep, run, v);
        if (blends && rates)
            update_with(sweep, run, v, true, true, rates);
        else if (blends)
            update_with(sweep, run, v, true, false, NULL);
        else if (rates)
            update_with(sweep, run, v, false, true, rates);
        else
            update_with(sweep, run, v, false, false, NULL);
    }
}

/* Scans the new solution while it is still in the cache, into a running maximum per position. */
static void bound_tile(const Sweep *sweep, const Run *run, Row *maxima) {
    double *crossing = sweep->scratch[0], *rate = sweep->scratch[1];
    Batch batch = stepper_batch(sweep->stepper, sweep->out, run, sweep->t_next);
    sweep->model->kernels.bounds(sweep->model, &batch, sweep->stepper->inverse_spacing, crossing,
                                 rate);
#pragma omp simd
    for (int i = 0; i < batch.n; i++) {
        maxima[0][i] = greater(crossing[i], maxima[0][i]);
        maxima[1][i] = greater(rate[i], maxima[1][i]);
    }
}

static void sweep_rows(const Sweep *sweep) {
    Stepper *stepper = sweep->stepper;
    ALIGNED Row maxima[2] = {{0}};
    Box interior = block_interior(&stepper->block);
    for (Run run = {0}; box_next_run(&interior, &run);) {
        Line line = {.batch = stepper_batch(stepper, sweep->in, &run, sweep->t),
                     .x_faces = stepper->x_faces + run.index[0],
                     .step = 1};
        tile_fluxes(sweep, &line, 1, run.index);
        sweep->model->kernels.source(sweep->model, &line.batch, sweep->S);
        update(sweep, &run);
        if (sweep->last)
            bound_tile(sweep, &run, maxima);
    }
    if (!sweep->last)
        return;
    Bounds bounds = {0};
    for (int i = 0; i < TILE; i++)
        bounds =
            (Bounds){greater(maxima[0][i], bounds.crossing), greater(maxima[1][i], bounds.rate)};
    stepper->bounds = bounds;
}

void KERNEL(advance_stage)(Stepper *stepper, int stage, double t, double dt, double t_next) {
    const RungeKutta *method = runge_kutta(stepper->scheme.integrator);
    const int variables = stepper->model->variables;
    const Sweep sweep = {.stepper = stepper,
                         .model = stepper->model,
                         .rule = &method->stage[stage],
                         .stage = stage,
                         .last = stage == method->stages - 1,
                         .t = t + method->stage[stage].time * dt,
                         .dt = dt,
                         .t_next = t_next,
                         .in = &stepper->state[stage],
                         .out = &stepper->state[(stage + 1) % method->stages],
                         .H = stepper->scratch,
                         .S = stepper->scratch + variables,
                         .panel = stepper->scratch + 2 * variables,
                         .scratch = stepper->scratch + 3 * variables + 1};
    for (int d = 1; d < stepper->block.grid.axes; d++)
        sweep_columns(&sweep, d);
    sweep_rows(&sweep);
}
