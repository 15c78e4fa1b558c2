#include "solver/level.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "scheme/boundary.h"

static int held_variables(const Model *model) {
    return model->variables + model->shared_auxiliaries;
}

void level_create(Level *level, const Team *team, const Problem *problem,
                  const BoundaryData *boundary, const Outlook *outlook, const Partition *partition,
                  int depth) {
    const Model *model = &problem->model;
    Block block = block_refine(&partition->block, depth);
    *level = (Level){.team = team,
                     .problem = problem,
                     .outlook = outlook,
                     .depth = depth,
                     .stepper = stepper_create(model, &problem->scheme, &block, problem->isa),
                     .halo = halo_create(partition, &block, model->variables),
                     .held = held_create(boundary, &block, held_variables(model)),
                     .failed_at = NAN,
                     .t = problem->config.start};
    if (grid_has_fixed_boundary(&block.grid) && !boundary->fill)
        level->start = field_create(&block, model->variables);
}

void level_free(Level *level) {
    stepper_free(&level->stepper);
    halo_free(level->halo);
    held_free(&level->held);
    field_free(&level->start);
    free(level->fault);
}

/* Output goes through a buffer of one variable, and MPI-IO may keep a copy of that. */
double level_bytes(const Problem *problem, const BoundaryData *boundary, const Block *block,
                   const int ranks[3]) {
    const Model *model = &problem->model;
    const bool fixed = grid_has_fixed_boundary(&block->grid);
    const int held = fixed ? held_variables(model) + (boundary->fill ? 0 : model->variables) : 0;
    return stepper_bytes(model, &problem->scheme, block) +
           halo_bytes(block, ranks, model->variables + model->shared_auxiliaries) +
           field_bytes(block, held + 2);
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
    ledger_keep(ledger, &level->dt, "level_%d/dt", level->depth);
    ledger_keep(ledger, &level->steps, "level_%d/steps", level->depth);
    ledger_keep(ledger, &level->failed_at, "level_%d/failed_at", level->depth);
    ledger_keep(ledger, &stepper->stiff_steps, "level_%d/stiff_steps", level->depth);
    keep_sum(level, team, ledger, &stepper->repaired, "repaired", model->variable[0].name);
    for (int v = 0; v < model->conserved; v++)
        keep_sum(level, team, ledger, &stepper->outflow[v], "outflow", model->variable[v].name);
}

static void keep_fault(Level *level, const Error *error) {
    level->fault = allocate(1, sizeof *error);
    *level->fault = *error;
}

static void send_rims(void *context, const Field *field) {
    Level *level = context;
    double clock = MPI_Wtime();
    halo_send(level->halo, field);
    level->waited.halo += MPI_Wtime() - clock;
}

/* What a fixed boundary feeds in may be faster than anything inside. */
static Reduction begin_consensus(Level *level) {
    Bounds *bounds = &level->consensus.bounds;
    *bounds = level->stepper.bounds;
    bounds->crossing = fmax(bounds->crossing, level->held.crossing);
    if (level->fault)
        bounds->rate = INFINITY;
    return team_max_begin(level->team, (double *)&level->consensus,
                          sizeof level->consensus / sizeof(double));
}

/* The step's one reduction travels beside its last exchange, so that their delays do not add. */
static void fill_ghosts(void *context, const Field *field, double t) {
    Level *level = context;
    const bool last = field->origin == level->stepper.state[0].origin;
    const double began = MPI_Wtime();
    Error error;
    if (!level->fault && !held_update(&level->held, &level->stepper, t, &error))
        keep_fault(level, &error);
    Reduction reduction;
    if (last)
        reduction = begin_consensus(level);
    halo_receive(level->halo, field);
    boundaries_fill(&level->stepper, &level->held.ghosts, field, t);
    const double filled = MPI_Wtime();
    level->waited.halo += filled - began;
    if (!last)
        return;
    team_max_end(&reduction);
    level->waited.reduction += MPI_Wtime() - filled;
}

static Ghosts ghosts_of(Level *level) {
    const Block *block = &level->stepper.block;
    Ghosts ghosts = {.context = level, .send = send_rims, .receive = fill_ghosts};
    for (int d = 0; d < 3; d++)
        ghosts.split[d] = block->size[d] < block->grid.axis[d].cells;
    return ghosts;
}

static void shorten(Allowance *allowance, double dt, Limit limit) {
    if (dt < allowance->dt)
        *allowance = (Allowance){dt, limit};
}

/* Every bound halves from one level to the next, or Q would not measure the scheme's order. So the
 * step is found as the coarsest level's, and scaled. */
static Allowance allowance_at(const Level *level, Bounds bounds, double t) {
    const Problem *problem = level->problem;
    const Outlook *outlook = level->outlook;
    Allowance coarse = {ldexp(problem->scheme.cfl / bounds.crossing, level->depth), BY_CFL};
    shorten(&coarse, problem->config.max_dt, BY_MAX_DT);
    shorten(&coarse, 1 / bounds.rate, BY_SOURCES);
    shorten(&coarse, timeline_step(&outlook->metric, t, coarse.dt), BY_METRIC);
    shorten(&coarse, timeline_step(&outlook->boundaries, t, coarse.dt), BY_BOUNDARIES);
    return (Allowance){ldexp(coarse.dt, -level->depth), coarse.limit};
}

Allowance level_allowance(const Level *level, Bounds bounds) {
    return allowance_at(level, bounds, level->t);
}

/* A state that would not be physical at that time is taken at its own. */
Bounds level_bounds_on(const Level *level, const Grid *grid, double t) {
    Stepper stepper = level->stepper;
    for (int d = 0; d < grid->axes; d++)
        stepper.inverse_spacing[d] = 1 / axis_spacing(&grid->axis[d]);
    const Box interior = block_interior(&stepper.block);
    for (;; t = level->t) {
        Bounds bounds = stepper_scan(&stepper, &stepper.state[0], &interior, t, NULL);
        team_max(level->team, (double *)&bounds, sizeof bounds / sizeof(double));
        if (isfinite(bounds.rate) || t == level->t)
            return bounds;
    }
}

double level_step_on(const Level *level, const Grid *grid, double t) {
    return allowance_at(level, level_bounds_on(level, grid, t), t).dt;
}

static void limit_step(Level *level) {
    level->stepper.agreed = level->consensus.bounds;
    level->longest_step = level_allowance(level, level->consensus.bounds).dt;
}

static void take_edges(Level *level) {
    Error error;
    halo_exchange_with_corners(level->halo, &level->start);
    if (!held_take_edges(&level->held, &level->stepper, &level->problem->config.keys, &level->start,
                         &error))
        keep_fault(level, &error);
}

void level_prepare(Level *level) {
    if (level->start.memory)
        take_edges(level);
    Ghosts ghosts = ghosts_of(level);
    stepper_prepare(&level->stepper, level->t, &ghosts);
    limit_step(level);
}

void level_advance(Level *level, double dt, double t_next, StepSeconds *seconds) {
    double clock = MPI_Wtime();
    level->waited = (StepSeconds){0};
    Ghosts ghosts = ghosts_of(level);
    stepper_step(&level->stepper, (Step){level->t, dt, t_next}, &ghosts);
    seconds->halo += level->waited.halo;
    seconds->reduction += level->waited.reduction;
    seconds->kernel += MPI_Wtime() - clock - level->waited.halo - level->waited.reduction;
    level->t = t_next;
    level->dt = dt;
    level->steps++;
    limit_step(level);
}
