#include "solver/level.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "scheme/boundary.h"

void level_create(Level *level, const Team *team, const Problem *problem,
                  const BoundaryData *boundary, const Partition *partition, int depth) {
    const Model *model = &problem->model;
    Block block = block_refine(&partition->block, depth);
    *level = (Level){.team = team,
                     .problem = problem,
                     .boundary = boundary,
                     .depth = depth,
                     .stepper = stepper_create(model, &problem->scheme, &block, problem->isa),
                     .halo = halo_create(partition, &block, model->variables),
                     .held_time = NAN,
                     .failed_at = NAN,
                     .t = problem->config.start};
    if (grid_has_fixed_boundary(&block.grid))
        level->held = field_create(&block, model->variables);
    if (grid_has_fixed_boundary(&block.grid) && !boundary->fill)
        level->start = field_create(&block, model->variables);
}

void level_free(Level *level) {
    stepper_free(&level->stepper);
    halo_free(level->halo);
    field_free(&level->held);
    field_free(&level->start);
    free(level->fault);
}

/* Output goes through a buffer of one variable, and MPI-IO may keep a copy of that. */
double level_bytes(const Problem *problem, const BoundaryData *boundary, const Block *block,
                   const int ranks[3]) {
    const Model *model = &problem->model;
    int copies = grid_has_fixed_boundary(&block->grid) ? 1 + (boundary->fill == NULL) : 0;
    return stepper_bytes(model, &problem->scheme, block) +
           halo_bytes(block, ranks, model->variables) +
           field_bytes(block, copies * model->variables + 2);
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

/* Each ghost takes the initial state of the nearest point, as the normal observer sees it. */
static void hold_initial_edge(const Level *level, const Box *ghosts, int d, double t) {
    const Model *model = &level->problem->model;
    for (size_t n = 0; n < box_points(ghosts); n++) {
        int ghost[3], edge[3];
        double q[MAX_VARIABLES];
        box_point(ghosts, n, ghost);
        memcpy(edge, ghost, sizeof edge);
        edge[d] = ghost[d] < 0 ? 0 : level->stepper.block.size[d] - 1;
        for (int v = 0; v < model->variables; v++)
            q[v] = *field_point(&level->start, v, edge);
        if (spacetime_is_curved(&model->space.spacetime))
            model->kind->carry(model,
                               (Place){level->problem->config.start, level->stepper.x[edge[0]]},
                               (Place){t, level->stepper.x[ghost[0]]}, q);
        for (int v = 0; v < model->variables; v++)
            *field_point(&level->held, v, ghost) = q[v];
    }
}

static void hold_side(Level *level, int d, int side, double t) {
    const Block *block = &level->stepper.block;
    Box ghosts = block_ghosts(block, d, side, block->halo);
    Error error;
    if (level->start.memory) {
        hold_initial_edge(level, &ghosts, d, t);
    } else if (!level->fault && !level->boundary->fill(level->boundary->context, &level->stepper,
                                                       &ghosts, t, &level->held, &error)) {
        level->fault = allocate(1, sizeof error);
        *level->fault = error;
    }
    Bounds bounds = stepper_scan(&level->stepper, &level->held, &ghosts, t, NULL);
    level->held_crossing = fmax(level->held_crossing, bounds.crossing);
}

static void hold_fixed_boundaries(Level *level, double t) {
    const Problem *problem = level->problem;
    const Block *block = &level->stepper.block;
    bool current = level->held_time == t || (!isnan(level->held_time) &&
                                             !problem->model.space.spacetime.kind->depends_on_t &&
                                             !level->boundary->depends_on_t);
    if (current)
        return;
    level->held_crossing = 0;
    for (int d = 0; d < block->grid.axes; d++)
        for (int side = LOWER; side <= UPPER; side++)
            if (block->grid.axis[d].boundary[side] == FIXED && block_at_edge(block, d, side))
                hold_side(level, d, side, t);
    level->held_time = t;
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
    bounds->crossing = fmax(bounds->crossing, level->held_crossing);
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
    if (level->held.memory)
        hold_fixed_boundaries(level, t);
    Reduction reduction;
    if (last)
        reduction = begin_consensus(level);
    halo_receive(level->halo, field);
    boundaries_fill(&level->stepper, &level->held, field, t);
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

/* Every bound halves from one level to the next, or Q would not measure the scheme's order. */
static void limit_step(Level *level) {
    const Problem *problem = level->problem;
    const Bounds bounds = level->consensus.bounds;
    level->stepper.agreed = bounds;
    double others = fmin(1 / bounds.rate, problem->config.max_dt);
    double courant = problem->scheme.cfl / bounds.crossing;
    level->longest_step = fmin(courant, ldexp(others, -level->depth));
    level->limit = level->longest_step == courant     ? "scheme.cfl"
                   : others == problem->config.max_dt ? "time.max_dt"
                                                      : "the sources";
}

void level_prepare(Level *level) {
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
