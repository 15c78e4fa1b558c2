#include "solver/level.h"

#include <math.h>
#include <string.h>

void level_create(Level *level, const Team *team, const Problem *problem,
                  const BoundaryData *boundary, const Lookahead *lookahead,
                  const Partition *partition, int depth) {
    const Model *model = &problem->model;
    Block block = block_refine(&partition->block, depth);
    *level = (Level){.team = team,
                     .problem = problem,
                     .lookahead = lookahead,
                     .depth = depth,
                     .stepper = stepper_create(model, &problem->scheme, &block, problem->isa,
                                               problem->config.start),
                     .halo = halo_create(partition, &block, model->variables),
                     .failed_at = NAN,
                     .t = problem->config.start};
    level->edges = edges_create(&level->stepper, boundary);
    if (grid_has_fixed_boundary(&block.grid) && !boundary->fill)
        level->start = field_create(&block, model->variables);
}

void level_free(Level *level) {
    stepper_free(&level->stepper);
    halo_free(level->halo);
    edges_free(&level->edges);
    field_free(&level->start);
}

/* Output goes through a buffer of one variable, and MPI-IO may keep a copy of that. */
double level_bytes(const Problem *problem, const BoundaryData *boundary, const Block *block,
                   const int ranks[3]) {
    const Model *model = &problem->model;
    const bool keeps_start = grid_has_fixed_boundary(&block->grid) && !boundary->fill;
    return stepper_bytes(model, &problem->scheme, block) + edges_bytes(model, block) +
           halo_bytes(block, ranks, model->variables + model->shared_auxiliaries) +
           field_bytes(block, (keeps_start ? model->variables : 0) + 2);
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

/* The ranks' shares are saved as one sum, which goes back to the first rank. */
static void keep_sum(const Level *level, const Team *team, Ledger *ledger, double *share,
                     const char *what, const char *variable) {
    double sum = *share;
    team_sum(team, &sum, 1);
    ledger_keep(ledger, &sum, "level_%d/%s/%s", level->depth, what, variable);
    if (ledger->restoring && team->rank == 0)
        *share = sum;
}

void level_keep(Level *level, const Team *team, Ledger *ledger) {
    const Model *model = &level->problem->model;
    Stepper *stepper = &level->stepper;
    ledger_keep(ledger, &level->t, "level_%d/t", level->depth);
    level_set_time(level, level->t);
    ledger_keep(ledger, &level->dt, "level_%d/dt", level->depth);
    ledger_keep(ledger, &level->steps, "level_%d/steps", level->depth);
    ledger_keep(ledger, &level->failed_at, "level_%d/failed_at", level->depth);
    ledger_keep(ledger, &stepper->stiff_steps, "level_%d/stiff_steps", level->depth);
    keep_sum(level, team, ledger, &stepper->repaired, "repaired", model->variable[0].name);
    for (int v = 0; v < model->conserved; v++)
        keep_sum(level, team, ledger, &stepper->outflow[v], "outflow", model->variable[v].name);
}

static void send_rims(void *context, const Field *field) {
    Level *level = context;
    double clock = MPI_Wtime();
    halo_send(level->halo, field);
    level->waited.halo += MPI_Wtime() - clock;
}

static void receive_ghosts(void *context, const Field *field) {
    Level *level = context;
    double clock = MPI_Wtime();
    halo_receive(level->halo, field);
    level->waited.halo += MPI_Wtime() - clock;
}

/* What a fixed boundary feeds in may be faster than anything inside. */
static void begin_consensus(void *context) {
    Level *level = context;
    Bounds *bounds = &level->consensus.bounds;
    double clock = MPI_Wtime();
    *bounds = level->stepper.bounds;
    bounds->crossing = fmax(bounds->crossing, level->edges.crossing);
    if (level->edges.fault)
        bounds->rate = INFINITY;
    level->reduction = team_max_begin(level->team, (double *)&level->consensus,
                                      sizeof level->consensus / sizeof(double));
    level->waited.reduction += MPI_Wtime() - clock;
}

static void end_consensus(void *context) {
    Level *level = context;
    double clock = MPI_Wtime();
    team_max_end(&level->reduction);
    level->waited.reduction += MPI_Wtime() - clock;
}

static Exchange exchange_of(Level *level) {
    return (Exchange){level, send_rims, receive_ghosts, begin_consensus, end_consensus};
}

static void shorten(StepLimit *step, double dt, Limit limit) {
    if (dt < step->dt)
        *step = (StepLimit){dt, limit};
}

/* Every bound halves from one level to the next, or Q would not measure the scheme's order. So the
 * step is found as the coarsest level's, and scaled. */
static StepLimit step_limit_at(const Level *level, Bounds bounds, double t) {
    const Problem *problem = level->problem;
    const Lookahead *lookahead = level->lookahead;
    StepLimit coarse = {ldexp(problem->scheme.cfl / bounds.crossing, level->depth), BY_CFL};
    shorten(&coarse, problem->config.max_dt, BY_MAX_DT);
    shorten(&coarse, 1 / bounds.rate, BY_SOURCES);
    shorten(&coarse, timeline_step(&lookahead->metric, t, coarse.dt), BY_METRIC);
    shorten(&coarse, timeline_step(&lookahead->boundaries, t, coarse.dt), BY_BOUNDARIES);
    return (StepLimit){ldexp(coarse.dt, -level->depth), coarse.limit};
}

StepLimit level_step_limit(const Level *level, Bounds bounds) {
    return step_limit_at(level, bounds, level->t);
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
        team_max(level->team, (double *)&bounds, sizeof bounds / sizeof(double));
        if (isfinite(bounds.rate) || t == level->t)
            return bounds;
    }
}

double level_step_on(const Level *level, const Grid *grid, double t) {
    return step_limit_at(level, level_bounds_on(level, grid, t), t).dt;
}

static void limit_step(Level *level) {
    level->stepper.agreed = level->consensus.bounds;
    level->longest_step = level_step_limit(level, level->consensus.bounds).dt;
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
    step_prepare(&level->stepper, &level->edges, &exchange);
    limit_step(level);
}

void level_advance(Level *level, double dt, double t_next, StepSeconds *seconds) {
    double clock = MPI_Wtime();
    level->waited = (StepSeconds){0};
    const Exchange exchange = exchange_of(level);
    step_take(&level->stepper, &level->edges, &exchange, dt, t_next);
    seconds->halo += level->waited.halo;
    seconds->reduction += level->waited.reduction;
    seconds->kernel += MPI_Wtime() - clock - level->waited.halo - level->waited.reduction;
    level->t = t_next;
    level->dt = dt;
    level->steps++;
    limit_step(level);
}
