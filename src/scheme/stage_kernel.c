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

/* Counts what leaves through those ends of a line that lie on the boundary. */
static void count_line(const Sweep *sweep, const Line *line, const int first[3]) {
    if (first[line->d] == 0)
        count_outflows(sweep, line, LOWER, first);
    if (first[line->d] + line->batch.n / line->step == sweep->stepper->block.size[line->d])
        count_outflows(sweep, line, UPPER, first);
}

/* Fills H for a tile: H[LANES + i] above point i, and H[LANES + i - step] below it. If it `follows`
 * a full tile of the same row, that one's last face is its first. */
static void tile_fluxes(const Sweep *sweep, const Line *line, const int first[3], bool follows) {
    const int step = follows ? 0 : line->step;
    for (int v = 0; follows && v < sweep->model->variables; v++)
        sweep->H[v][LANES - 1] = sweep->H[v][LANES + TILE - 1];
    Line faces = *line;
    faces.batch.n += step;
    faces.batch.q -= step;
    faces.batch.x -= step;
    faces.x_faces -= step;
    KERNEL(face_fluxes)(sweep->model, &sweep->stepper->scheme, &faces, sweep->H[0] + LANES - step);
    count_line(sweep, line, first);
}

/* The transverse divergence at a point of the brick in hand. */
INLINE double *transverse_at(const Sweep *sweep, int v, const int index[3]) {
    return field_at(&sweep->stepper->transverse, v, index[0], index[1] % BRICK, index[2] % BRICK);
}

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
    Batch batch = {rows * LANES, sweep->t, x + halo * LANES, panel[0] + halo * LANES, ROW};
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

static void sweep_columns(const Sweep *sweep, int d, const Box *box) {
    const int other = 3 - d, rows = box->to[d] - box->from[d];
    ALIGNED Row panel[MAX_VARIABLES + 1];
    int first[3] = {box->from[0], box->from[1], box->from[2]};
    for (first[other] = box->from[other]; first[other] < box->to[other]; first[other]++)
        for (first[0] = box->from[0]; first[0] < box->to[0]; first[0] += LANES) {
            Line line = gather_panel(sweep, d, first, rows, panel);
            tile_fluxes(sweep, &line, first, false);
            scatter_panel(sweep, d, first, rows);
        }
}

/* The transverse divergence of variable v, added to its source S if it has one. */
static const double *transverse_rate(const Sweep *sweep, const Strip *strip, int v, double *S) {
    const double *transverse = transverse_at(sweep, v, strip->index);
    if (!sweep->model->variable[v].sourced)
        return transverse;
    const int n = padded(strip->length);
#pragma omp simd
    for (int i = 0; i < n; i++)
        S[i] += transverse[i];
    return S;
}

/* RK4's last stage blends in all three before it. Its output is the solution itself. */
static void blend_all_stages(const Sweep *sweep, const Strip *strip, int v) {
    const Field *state = sweep->stepper->state;
    const double *y1 = field_point(&state[1], v, strip->index), b1 = sweep->rule->blend[1];
    const double *y2 = field_point(&state[2], v, strip->index), b2 = sweep->rule->blend[2];
    const double *y3 = field_point(&state[3], v, strip->index), b3 = sweep->rule->blend[3];
    double *q = field_point(&state[0], v, strip->index);
    const int n = padded(strip->length);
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

INLINE void update_tile(Binding b, bool blends, const Sweep *sweep, const Strip *strip,
                        Batch batch) {
    const Stepper *stepper = sweep->stepper;
    const double dt = sweep->rule->weight * sweep->step.dt;
    const bool is_line = b.inlined || stepper->block.grid.axes == 1;
    const Update u = {.q = field_point(&stepper->state[0], 0, strip->index),
                      .in = batch.q,
                      .out = field_point(sweep->out, 0, strip->index),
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
            if (b.inlined) /* only this model outruns the memory */
                __builtin_prefetch(u.in + v * u.stride + at + STRETCH, 0, 2);
            const double *rate = is_line ? S[v] : transverse_rate(sweep, strip, v, S[v]);
            if (has_source(b, v) || !is_line)
                update_chunk(u, v * u.stride + at, b.chunk, H[v] + LANES + at, blends, true, rate);
            else
                update_chunk(u, v * u.stride + at, b.chunk, H[v] + LANES + at, blends, false, NULL);
        }
    }
}

static void update(const Sweep *sweep, const Strip *strip, Batch batch) {
    const Model *model = sweep->model;
    const bool blends_all = sweep->stage == 3;
    const bool blends = !blends_all && sweep->rule->blend[sweep->stage] != 0;
    for (int v = 0; blends_all && v < model->variables; v++)
        blend_all_stages(sweep, strip, v);
    if (model->kernels.inlined && blends)
        update_tile(bind_model(model, true, batch.n), true, sweep, strip, batch);
    else if (model->kernels.inlined)
        update_tile(bind_model(model, true, batch.n), false, sweep, strip, batch);
    else if (blends)
        update_tile(bind_model(model, false, batch.n), true, sweep, strip, batch);
    else
        update_tile(bind_model(model, false, batch.n), false, sweep, strip, batch);
}

/* Scans the new solution while it is still in the cache, into a running maximum per position. */
static void bound_tile(const Sweep *sweep, const Strip *strip, Row *maxima) {
    ALIGNED Row crossing, rate;
    Batch batch = stepper_batch(sweep->stepper, sweep->out, strip, sweep->step.t_next);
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

static void sweep_rows(const Sweep *sweep, const Box *box) {
    Stepper *stepper = sweep->stepper;
    const bool last = sweep->out == &stepper->state[0];
    ALIGNED Row maxima[2] = {{0}};
    for (Strip strip = {0}; box_next_strip(box, &strip);) {
        Line line = {.batch = stepper_batch(stepper, sweep->in, &strip, sweep->t),
                     .x_faces = stepper->x_faces + strip.index[0],
                     .step = 1};
        tile_fluxes(sweep, &line, strip.index, strip.index[0] > box->from[0]);
        update(sweep, &strip, line.batch);
        if (last)
            bound_tile(sweep, &strip, maxima);
    }
    if (last)
        stepper->bounds = (Bounds){fold_maxima(maxima[0], stepper->bounds.crossing),
                                   fold_maxima(maxima[1], stepper->bounds.rate)};
}

/* Each plane goes along its second and first axes while it is in the cache. */
static void sweep_brick(const Sweep *sweep, const Box *brick) {
    const int axes = sweep->stepper->block.grid.axes;
    if (axes == 3)
        sweep_columns(sweep, 2, brick);
    for (int k = brick->from[2]; k < brick->to[2]; k++) {
        Box plane = *brick;
        plane.from[2] = k;
        plane.to[2] = k + 1;
        if (axes >= 2)
            sweep_columns(sweep, 1, &plane);
        sweep_rows(sweep, &plane);
    }
}

void KERNEL(advance_stage)(Stepper *stepper, Step step, int stage, int from, int to) {
    const RungeKutta *method = runge_kutta(stepper->scheme.integrator);
    const Sweep sweep = {.stepper = stepper,
                         .model = stepper->model,
                         .rule = &method->stage[stage],
                         .stage = stage,
                         .step = step,
                         .t = step.t + method->stage[stage].time * step.dt,
                         .in = &stepper->state[stage],
                         .out = &stepper->state[(stage + 1) % method->stages],
                         .H = stepper->H};
    const int *size = stepper->block.size;
    for (int k = 0; k < size[2]; k += BRICK)
        for (int j = 0; j < size[1]; j += BRICK) {
            Box brick = {{from, j, k}, {to, fewer(j + BRICK, size[1]), fewer(k + BRICK, size[2])}};
            sweep_brick(&sweep, &brick);
        }
}
