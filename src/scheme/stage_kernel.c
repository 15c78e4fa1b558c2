/* One Runge-Kutta stage of dq/dt = -sum_d (H_{i+1/2} - H_{i-1/2}) / spacing_d + S.
 *
 * The block is worked through in tiles that stay in the first-level cache. Along the first axis a
 * tile is part of a row. Along the others it is a panel: LANES columns copied side by side, which
 * to the face fluxes is a row whose neighbours lie LANES apart. */
#include "scheme/binding.h"
#include "scheme/faces.h"
#include "scheme/stepper.h"

typedef struct {
    Stepper *stepper;
    const Model *model;
    const RungeKuttaStage *rule;
    int stage;
    Step step;
    double t; /* the stage's time */
    const Field *in, *out;
    Row *H;
} Sweep;

/* The conserved variables' flux through the boundary, at the point i of a line if it lies there.
 * That point stands for half a cell, so the flux is the mean of those at its two faces. */
static void count_outflow(const Sweep *sweep, const Line *line, int side, const int index[3],
                          int i) {
    const Block *block = &sweep->stepper->block;
    double weight = (side == LOWER ? -0.25 : 0.25) * sweep->rule->share * sweep->step.dt;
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
 * below it. Unless it `starts` a line, it follows a full tile. */
INLINE void tile_fluxes(const Sweep *sweep, const Line *line, int step, const int first[3],
                        bool starts) {
    const Stepper *stepper = sweep->stepper;
    const int d = line->d;
    if (starts) {
        Line before = *line;
        before.batch.n = step;
        before.batch.q -= step;
        before.batch.x -= step;
        before.x_faces -= step;
        KERNEL(face_fluxes)(sweep->model, &stepper->scheme, &before, sweep->H);
    }
    carry_face(sweep, starts ? step : TILE, step);
    KERNEL(face_fluxes)(sweep->model, &stepper->scheme, line, sweep->H);
    if (first[d] == 0)
        count_outflows(sweep, line, LOWER, first);
    if (first[d] + line->batch.n / step == stepper->block.size[d])
        count_outflows(sweep, line, UPPER, first);
}

/* Copies `rows` points along d, with their halo, for LANES columns. */
static Line gather_panel(const Sweep *sweep, int d, const int first[3], int rows, Row *panel) {
    const Stepper *stepper = sweep->stepper;
    const int halo = stepper->block.halo, variables = sweep->model->variables;
    double *x = panel[variables];
    for (int v = 0; v < variables; v++) {
        const double *q = field_point(sweep->in, v, first);
        for (int r = -halo; r < rows + halo; r++)
            memcpy(panel[v] + (r + halo) * LANES, q + r * sweep->in->step[d],
                   LANES * sizeof(double));
    }
    for (int r = 0; r < rows + 2 * halo; r++)
        memcpy(x + r * LANES, stepper->x + first[0], LANES * sizeof(double));
    Batch batch = {rows * LANES, sweep->t, x + halo * LANES, panel[0] + halo * LANES, ROW};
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
    ALIGNED Row panel[MAX_VARIABLES + 1];
    int first[3];
    for (first[other] = 0; first[other] < size[other]; first[other]++)
        for (first[0] = 0; first[0] < size[0]; first[0] += LANES)
            for (first[d] = 0; first[d] < size[d]; first[d] += full) {
                int rows = size[d] - first[d] < full ? size[d] - first[d] : full;
                Line line = gather_panel(sweep, d, first, rows, panel);
                tile_fluxes(sweep, &line, LANES, first, first[d] == 0);
                scatter_panel(sweep, d, first, rows);
            }
}

/* The transverse divergence of variable v, added to its source S if it has one. */
static const double *transverse_rate(const Sweep *sweep, const Run *run, int v, double *S) {
    const double *transverse = field_point(&sweep->stepper->transverse, v, run->index);
    if (!sweep->model->variable[v].sourced)
        return transverse;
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

/* out = q + blend (in - q) + weight dt L, on one chunk of one variable. `rate` is all of L but the
 * divergence along the row. The flags are constants. */
typedef struct {
    const double *q, *in;
    double *out;
    ptrdiff_t stride;
    double blend, dt, courant;
} Update;

INLINE void update_chunk(Update u, ptrdiff_t at, int n, const double *H, bool blends, bool has_rate,
                         const double *rate) {
#pragma omp simd
    for (int i = 0; i < padded(n); i++) {
        double change = u.courant * (H[i - 1] - H[i]);
        if (has_rate)
            change += u.dt * rate[i];
        if (blends)
            change += u.blend * (u.in[at + i] - u.q[at + i]);
        u.out[at + i] = u.q[at + i] + change;
    }
}

INLINE void update_tile(Binding b, bool blends, const Sweep *sweep, const Run *run, Batch batch) {
    const Stepper *stepper = sweep->stepper;
    const double dt = sweep->rule->weight * sweep->step.dt;
    const bool is_line = b.inlined || stepper->block.grid.axes == 1;
    const Update u = {.q = field_point(&stepper->state[0], 0, run->index),
                      .in = batch.q,
                      .out = field_point(sweep->out, 0, run->index),
                      .stride = batch.stride,
                      .blend = sweep->rule->blend[sweep->stage],
                      .dt = dt,
                      .courant = 0.5 * dt * stepper->inverse_spacing[0]};
    Row *H = sweep->H;
    for (int at = 0; at < batch.n; at += b.chunk) {
        ALIGNED Row S[MAX_VARIABLES];
        bound_source(b, chunk_of(b, batch, at), S);
        UNROLL
        for (int v = 0; v < b.variables; v++) {
            const double *rate = is_line ? S[v] : transverse_rate(sweep, run, v, S[v]);
            if (has_source(b, v) || !is_line)
                update_chunk(u, v * u.stride + at, b.chunk, H[v] + LANES + at, blends, true, rate);
            else
                update_chunk(u, v * u.stride + at, b.chunk, H[v] + LANES + at, blends, false, NULL);
        }
    }
}

static void update(const Sweep *sweep, const Run *run, Batch batch) {
    const Model *model = sweep->model;
    const bool blends_all = sweep->stage == 3;
    const bool blends = !blends_all && sweep->rule->blend[sweep->stage] != 0;
    for (int v = 0; blends_all && v < model->variables; v++)
        blend_all_stages(sweep, run, v);
    if (model->kernels.inlined && blends)
        update_tile(bind_model(model, true, batch.n), true, sweep, run, batch);
    else if (model->kernels.inlined)
        update_tile(bind_model(model, true, batch.n), false, sweep, run, batch);
    else if (blends)
        update_tile(bind_model(model, false, batch.n), true, sweep, run, batch);
    else
        update_tile(bind_model(model, false, batch.n), false, sweep, run, batch);
}

/* Scans the new solution while it is still in the cache, into a running maximum per position. */
static void bound_tile(const Sweep *sweep, const Run *run, Row *maxima) {
    ALIGNED Row crossing, rate;
    Batch batch = stepper_batch(sweep->stepper, sweep->out, run, sweep->step.t_next);
    sweep->model->kernels.bounds(sweep->model, &batch, sweep->stepper->inverse_spacing, crossing,
                                 rate);
#pragma omp simd
    for (int i = 0; i < batch.n; i++) {
        maxima[0][i] = greater(crossing[i], maxima[0][i]);
        maxima[1][i] = greater(rate[i], maxima[1][i]);
    }
}

static double fold_maxima(double *maxima, double largest) {
    for (int half = TILE / 2; half >= LANES; half /= 2)
#pragma omp simd
        for (int i = 0; i < half; i++)
            maxima[i] = greater(maxima[i], maxima[i + half]);
    for (int i = 0; i < LANES; i++)
        largest = greater(maxima[i], largest);
    return largest;
}

static void sweep_rows(const Sweep *sweep, int from, int to) {
    Stepper *stepper = sweep->stepper;
    const bool last = sweep->out == &stepper->state[0];
    ALIGNED Row maxima[2] = {{0}};
    Box box = block_interior(&stepper->block);
    box.from[0] = from;
    box.to[0] = to;
    for (Run run = {0}; box_next_run(&box, &run);) {
        Line line = {.batch = stepper_batch(stepper, sweep->in, &run, sweep->t),
                     .x_faces = stepper->x_faces + run.index[0],
                     .step = 1};
        tile_fluxes(sweep, &line, 1, run.index, run.index[0] == from);
        update(sweep, &run, line.batch);
        if (last)
            bound_tile(sweep, &run, maxima);
    }
    if (last)
        stepper->bounds = (Bounds){fold_maxima(maxima[0], stepper->bounds.crossing),
                                   fold_maxima(maxima[1], stepper->bounds.rate)};
}

void KERNEL(advance_stage)(Stepper *stepper, Step step, int stage, int from, int to) {
    const RungeKutta *method = runge_kutta(stepper->scheme.integrator);
    ALIGNED Row H[MAX_VARIABLES];
    const Sweep sweep = {.stepper = stepper,
                         .model = stepper->model,
                         .rule = &method->stage[stage],
                         .stage = stage,
                         .step = step,
                         .t = step.t + method->stage[stage].time * step.dt,
                         .in = &stepper->state[stage],
                         .out = &stepper->state[(stage + 1) % method->stages],
                         .H = H};
    for (int d = 1; d < stepper->block.grid.axes; d++)
        sweep_columns(&sweep, d);
    sweep_rows(&sweep, from, to);
}
