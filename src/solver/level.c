#include "solver/level.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/failure.h"

void level_create(Level *level, const Level *coarser, const Team *team, const Problem *problem,
                  const BoundaryData *boundary, const Lookahead *lookahead,
                  const Placement *placement) {
    const Model *model = &problem->model;
    const int depth = coarser ? coarser->depth + 1 : 0;
    const Grid grid = grid_refine(&problem->config.grid, depth);
    *level = (Level){.team = team,
                     .problem = problem,
                     .lookahead = lookahead,
                     .depth = depth,
                     .partition =
                         partition_create(team, &grid, scheme_halo(&problem->scheme), placement),
                     .failed_at = NAN,
                     .t = problem->config.start};
    const Block *block = &level->partition.block, common = block_coarsen(block, 1);
    level->stepper = stepper_create(model, &problem->scheme, block, problem->isa, level->t);
    level->stepper.poll = level->partition.crew.size > 1 && grid.axes > 1 ? team_poll : NULL;
    level->edges = edges_create(&level->stepper, boundary);
    level->halo = halo_create(&level->partition, model->variables);
    if (coarser)
        level->to_coarser =
            transfer_create(team, slab_of_block(&common), slab_of_block(&coarser->stepper.block));
    if (grid_has_fixed_boundary(&grid) && !boundary->fill)
        level->start = field_create(block, model->variables);
}

void level_free(Level *level) {
    mirror_free(level->mirror);
    stepper_free(&level->stepper);
    halo_free(level->halo);
    edges_free(&level->edges);
    field_free(&level->start);
    transfer_free(level->to_coarser);
    partition_free(&level->partition);
    free(level->failure);
}

/* Output goes through a buffer of one variable, and MPI-IO may keep a copy of that. */
double level_bytes(const Problem *problem, const BoundaryData *boundary, int depth,
                   const Placement *placement) {
    const Model *model = &problem->model;
    const Grid grid = grid_refine(&problem->config.grid, depth);
    const Block block = placement_largest_block(placement, &grid, scheme_halo(&problem->scheme));
    const bool keeps_start = grid_has_fixed_boundary(&grid) && !boundary->fill;
    return stepper_bytes(model, &problem->scheme, &block) + edges_bytes(model, &block) +
           halo_bytes(&block, placement->ranks, model->variables + model->shared_auxiliaries) +
           field_bytes(&block, (keeps_start ? model->variables : 0) + 2);
}

void level_set_time(Level *level, double t) {
    level->t = t;
    level->stepper.now = background_at(level->stepper.background, t);
}

void level_start(Level *level) {
    const Field *state = &level->stepper.state[0];
    if (level->start.memory)
        memcpy(level->start.memory, state->memory,
               (size_t)(state->variables * state->stride) * sizeof(double));
}

static void send_rims(void *context, const Field *field) {
    Level *level = context;
    double clock = MPI_Wtime();
    if (level->mirror)
        mirror_fetch_rims(level->mirror, field);
    halo_send(level->halo, field);
    level->waited.halo += MPI_Wtime() - clock;
}

static void receive_ghosts(void *context, const Field *field) {
    Level *level = context;
    double clock = MPI_Wtime();
    halo_receive(level->halo, field);
    if (level->mirror)
        mirror_put_ghosts(level->mirror, field);
    level->waited.halo += MPI_Wtime() - clock;
}

/* A sum with zeros is exact. */
static void gather_line(void *context, double *values) {
    Level *level = context;
    const Block *block = &level->stepper.block;
    const int cells = block->grid.axis[0].cells, end = block->start[0] + block->size[0];
    memset(values, 0, (size_t)block->start[0] * sizeof *values);
    memset(values + end, 0, (size_t)(cells - end) * sizeof *values);
    if (level->partition.crew.size == 1)
        return;
    const double clock = MPI_Wtime();
    team_sum(&level->partition.crew, values, cells);
    level->waited.reduction += MPI_Wtime() - clock;
}

static bool is_agreement_due(const Level *level) {
    return level->steps >= level->agrees_at;
}

/* What a fixed boundary feeds in may be faster than anything inside. */
static void begin_agreement(void *context) {
    Level *level = context;
    Bounds *bounds = &level->proposal;
    const double clock = MPI_Wtime();
    if (level->mirror)
        mirror_collect(level->mirror);
    *bounds = level->stepper.bounds;
    bounds->crossing = fmax(bounds->crossing, level->edges.crossing);
    if (level->edges.fault || level->failure)
        bounds->rate = INFINITY;
    level->reduction = team_max_begin(&level->partition.crew, (double *)bounds, BOUNDS);
    level->waited.reduction += MPI_Wtime() - clock;
}

static void end_agreement(void *context) {
    Level *level = context;
    const double clock = MPI_Wtime();
    team_max_end(&level->reduction);
    level->waited.reduction += MPI_Wtime() - clock;
}

static Exchange exchange_of(Level *level) {
    const bool due = is_agreement_due(level);
    return (Exchange){level,
                      send_rims,
                      receive_ghosts,
                      gather_line,
                      due ? begin_agreement : NULL,
                      due ? end_agreement : NULL};
}

/* A state that would not be physical at that time is taken at its own. */
Bounds level_bounds_on(const Level *level, const Grid *grid, double t) {
    Stepper stepper = level->stepper;
    for (int d = 0; d < grid->axes; d++)
        stepper.inverse_spacing[d] = 1 / axis_spacing(&grid->axis[d]);
    const Box interior = block_interior(&stepper.block);
    for (;; t = level->t) {
        const Instant at = stepper_instant(&stepper, t);
        Bounds bounds = stepper_scan(&stepper, &stepper.state[0], &interior, &at, NULL);
        team_max(level->team, (double *)&bounds, BOUNDS);
        if (isfinite(bounds.rate) || t == level->t)
            return bounds;
    }
}

/* At a reduction all ranks wait for the slowest. So the bounds are kept for as many steps as they
 * have lately taken to change by 1%. That depends on the solution alone, and not on the ranks. But
 * positivity needs the present speeds, and a jump, a boundary or a surface may raise them at once.
 */
static double steps_to_keep(const Level *level, Bounds before, Bounds now) {
    enum { MOST_STEPS = 16 };
    const Model *model = &level->problem->model;
    if (model->faces.guards_limiters || model->gentle_start || is_balanced(model) ||
        level->edges.data->depends_on_t)
        return 1;
    const double *old = (const double *)&before, *new = (const double *)&now;
    double change = 0;
    for (int b = 0; b < BOUNDS; b++)
        change = fmax(change, fabs(new[b] - old[b]) / fmax(new[b], old[b]));
    const double elapsed = level->steps - level->agreed_at;
    return fmax(1, fmin(floor(elapsed * fmin(2, 0.01 / change)), MOST_STEPS));
}

/* The GPU has kept the state of the step that failed, and a lone rank's clock goes back to it. */
static void return_to_failure(Level *level) {
    const Stop stop = mirror_collect(level->mirror);
    mirror_fetch(level->mirror);
    if (stop.step > 0) {
        level->steps = stop.step;
        level_set_time(level, stop.t);
    }
}

static void note_failure(Level *level) {
    if (level->failure || !(level->edges.fault || isinf(level->stepper.bounds.rate)))
        return;
    if (level->mirror)
        return_to_failure(level);
    level->failure = failure_find(level);
    if (level->partition.crew.size == 1)
        level->longest_step = 0;
}

void level_settle(Level *level) {
    if (!level->mirror)
        return;
    mirror_collect(level->mirror);
    note_failure(level);
}

void level_fetch(Level *level) {
    level_settle(level);
    if (level->mirror)
        mirror_fetch(level->mirror);
}

/* A lone rank need not wait for the agreement to know of its failure. Several wait for their GPUs
 * at every exchange anyway. */
static void limit_step(Level *level) {
    Stepper *stepper = &level->stepper;
    if (level->partition.crew.size > 1)
        level_settle(level);
    note_failure(level);
    if (is_agreement_due(level)) {
        level->agrees_at = level->steps + steps_to_keep(level, stepper->agreed, level->proposal);
        level->agreed_at = level->steps;
        stepper->agreed = level->proposal;
    }
    if (level->failure && level->partition.crew.size == 1)
        stepper->agreed.rate = INFINITY;
    level->longest_step =
        step_limit(level->problem, level->lookahead, level->depth, stepper->agreed, level->t).dt;
}

static void keep_edges(Level *level) {
    const Instant start = stepper_instant(&level->stepper, level->problem->config.start);
    halo_exchange_with_corners(level->halo, &level->start);
    edges_keep_samples(&level->edges, &level->stepper, &level->start, &start);
}

void level_prepare(Level *level) {
    if (level->start.memory)
        keep_edges(level);
    const Exchange exchange = exchange_of(level);
    step_prepare(&level->stepper, &level->edges, &exchange, &processor);
    limit_step(level);
}

/* The ghosts and the auxiliary variables are found again, as they are after a step there. */
void level_use_gpu(Level *level, Gpu *gpu) {
    level->gpu = gpu;
    level->mirror = mirror_create(gpu, &level->stepper, &level->edges, &level->steps);
    const Exchange exchange = {level, send_rims, .receive = receive_ghosts};
    step_prepare(&level->stepper, &level->edges, &exchange, mirror_device(level->mirror));
}

void level_advance(Level *level, double dt, double t_next, StepSeconds *seconds) {
    double clock = MPI_Wtime();
    level->waited = (StepSeconds){0};
    level->steps++;
    const Exchange exchange = exchange_of(level);
    step_take(&level->stepper, &level->edges, &exchange,
              level->mirror ? mirror_device(level->mirror) : &processor, dt, t_next);
    seconds->halo += level->waited.halo;
    seconds->reduction += level->waited.reduction;
    seconds->kernel += MPI_Wtime() - clock - level->waited.halo - level->waited.reduction;
    level->t = t_next;
    level->dt = dt;
    limit_step(level);
}
