#include "solver/ladder.h"

#include <math.h>
#include <stdlib.h>

#include "base/machine.h"
#include "base/units.h"
#include "solver/failure.h"
#include "solver/observe.h"

double ladder_bytes(const Ladder *ladder, const int ranks[3]) {
    const Problem *problem = ladder->problem;
    const Block coarsest =
        partition_largest_block(&problem->config.grid, scheme_halo(&problem->scheme), ranks);
    double bytes = 0;
    for (int depth = 0; depth < problem->config.levels; depth++) {
        Block block = block_refine(&coarsest, depth);
        bytes += level_bytes(problem, &ladder->boundary, &block, ranks);
    }
    return bytes;
}

bool ladder_fits(const Ladder *ladder, const int ranks[3], Error *error) {
    const Team *team = ladder->team;
    double own = ladder_bytes(ladder, ranks), node = team_sum_on_node(team, own);
    double available = fmin(machine_free_bytes(), machine_process_free_bytes() * node / own);
    return node <= available ||
           refuse(error,
                  "the run needs %.3g GB of memory, %.3g GB of it on this node, where %.3g GB are "
                  "available: use more nodes, or fewer grid.cells or ladder.levels",
                  own * team->size / 1e9, node / 1e9, available / 1e9);
}

bool ladder_create(Ladder *ladder, const Problem *problem, BoundaryData boundary, const Team *team,
                   Error *error) {
    const Grid *grid = &problem->config.grid;
    int halo = scheme_halo(&problem->scheme), ranks[3];
    *ladder = (Ladder){.team = team, .problem = problem, .boundary = boundary};
    if (!partition_plan(grid, halo, team->size, ranks, error) ||
        !team_agree(team, ladder_fits(ladder, ranks, error), error))
        return false;
    ladder->partition = partition_create(team, grid, halo, ranks);
    for (; ladder->count < problem->config.levels; ladder->count++)
        level_create(&ladder->level[ladder->count], team, problem, &ladder->boundary,
                     &ladder->lookahead, &ladder->partition, ladder->count);
    return true;
}

void ladder_free(Ladder *ladder) {
    for (int depth = 0; depth < ladder->count; depth++)
        level_free(&ladder->level[depth]);
    lookahead_free(&ladder->lookahead);
    partition_free(&ladder->partition);
}

static void widen_range(const Level *level, const Selection *field, double extremes[2]) {
    Box interior = block_interior(&level->stepper.block);
    Observation observation;
    for (Strip strip = {0}; box_next_strip(&interior, &strip);) {
        level_observe(level, field, &strip, &observation);
        for (int i = 0; i < strip.length; i++) {
            extremes[0] = greater(-observation.field[0][i], extremes[0]);
            extremes[1] = greater(observation.field[0][i], extremes[1]);
        }
    }
}

static Interval admitted_range(const Ladder *ladder, const Model *model) {
    double extremes[2] = {-INFINITY, -INFINITY}; /* of the field's negative, and of itself */
    Selection field = {0};
    selection_add(&field, model, model->admitted);
    for (int depth = 0; depth < ladder->count; depth++)
        if (level_lives(&ladder->level[depth]))
            widen_range(&ladder->level[depth], &field, extremes);
    team_max(ladder->team, extremes, 2);
    return (Interval){-extremes[0], extremes[1]};
}

static bool can_step(const Level *level, Error *error) {
    if (isinf(level->consensus.bounds.rate) &&
        !team_agree(level->team, level_check(level, error), error))
        return false;
    return level->t + level->longest_step > level->t ||
           fail(error,
                "at t = %s the time step has fallen to %s, below round-off: a source is too stiff",
                shown('t', level->t).text, shown('t', level->longest_step).text);
}

bool ladder_admit(Ladder *ladder, Model *model, Error *error) {
    bool ok =
        !model->kind->admit || model->kind->admit(model, admitted_range(ladder, model), error);
    ok = ok && lookahead_create(&ladder->lookahead, ladder->problem, ladder->team,
                                &ladder->level[0].stepper, &ladder->level[0].edges, error);
    for (int depth = 0; ok && depth < ladder->count; depth++) {
        Level *level = &ladder->level[depth];
        if (!level_lives(level))
            continue;
        level_prepare(level);
        ok = can_step(level, error);
    }
    if (!ok)
        error->status = STATUS_BAD_INPUT;
    return ok;
}

double ladder_typical_step(const Ladder *ladder, const Grid *grid) {
    const Config *config = &ladder->problem->config;
    return level_step_on(&ladder->level[0], grid, 0.5 * (config->start + config->end));
}

/* The level that is furthest behind in time; the coarsest, among equals. */
static int laggard(const Ladder *ladder) {
    int last = ladder->count - 1;
    for (int depth = last - 1; depth >= 0; depth--)
        if (level_lives(&ladder->level[depth]) && ladder->level[depth].t <= ladder->level[last].t)
            last = depth;
    return last;
}

double ladder_time(const Ladder *ladder) {
    return ladder->level[laggard(ladder)].t;
}

double ladder_reached(const Ladder *ladder) {
    double reached = -INFINITY;
    for (int depth = 0; depth < ladder->count; depth++)
        if (level_lives(&ladder->level[depth]))
            reached = greater(ladder->level[depth].t, reached);
    return reached;
}

double ladder_cells(const Ladder *ladder) {
    double cells = 0;
    for (int depth = 0; depth < ladder->count; depth++) {
        const Grid grid = grid_refine(&ladder->problem->config.grid, depth);
        cells += grid_cells(&grid);
    }
    return cells;
}

/* The first steps from a jump are short, so that the speeds of its waves can show. */
static double gentle_start(const Level *level) {
    enum { STEPS_TO_FULL_LENGTH = 4 };
    bool gentle = level->problem->model.gentle_start;
    return gentle ? fmin(1, (1 + level->steps) / STEPS_TO_FULL_LENGTH) : 1;
}

/* The way to the target is divided evenly, so that no step is a sliver. */
static bool step(Ladder *ladder, Level *level, double target, Interrupt *interrupt, Error *error) {
    const double round_off = 1e-9, remaining = target - level->t;
    double steps =
        fmax(1, ceil(remaining / (gentle_start(level) * level->longest_step) * (1 - round_off)));
    double dt = remaining / steps;
    level->consensus.request = *interrupt;
    level_advance(level, dt, steps == 1 ? target : level->t + dt, &ladder->seconds);
    ladder->cell_steps += grid_cells(&level->stepper.block.grid);
    ladder->finest_steps += level == ladder_finest(ladder);
    *interrupt = (Interrupt)level->consensus.request;
    bool ok = can_step(level, error);
    if (!ok)
        error->status = STATUS_FAILED;
    return ok;
}

/* A grid may fail only because it is too coarse, so the finer ones go on. But data that have
 * failed on a boundary would fail them all. */
static bool give_up(const Ladder *ladder, Level *level, const Error *error) {
    double bad_data = level->edges.fault != NULL;
    team_max(ladder->team, &bad_data, 1);
    if (level == ladder_finest(ladder) || bad_data > 0)
        return false;
    level->failed_at = level->t;
    team_say(ladder->team, "warning: level %d has failed, and the others go on without it: %s",
             level->depth, error->message);
    return true;
}

/* The level that is furthest behind goes next, so that a stop finds them all near one time. */
bool ladder_advance(Ladder *ladder, double target, const Client *client, Error *error) {
    while (!same_time(&ladder->problem->config, ladder_time(ladder), target)) {
        Level *level = &ladder->level[laggard(ladder)];
        Interrupt interrupt = client ? client->before_step(client->context, level) : NO_INTERRUPT;
        if (!step(ladder, level, target, &interrupt, error) && !give_up(ladder, level, error))
            return false;
        if (client && level_lives(level) && !client->after_step(client->context, level, interrupt))
            return true;
    }
    for (int depth = 0; depth < ladder->count; depth++)
        if (level_lives(&ladder->level[depth]))
            level_set_time(&ladder->level[depth], target);
    return true;
}
