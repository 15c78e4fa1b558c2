#include "solver/ladder.h"

#include <math.h>
#include <stdlib.h>

#include "base/machine.h"
#include "gpu/driver.h"
#include "gpu/plan.h"
#include "solver/failure.h"
#include "solver/observe.h"

bool ladder_outline(Ladder *ladder, const Problem *problem, BoundaryData boundary, const Team *team,
                    int ranks, Error *error) {
    const Config *config = &problem->config;
    const Load load = {config->grid, config->levels, scheme_halo(&problem->scheme),
                       problem->model.variables};
    *ladder =
        (Ladder){.team = team, .problem = problem, .boundary = boundary, .count = load.levels};
    return placement_plan(&load, ranks, ladder->placement, error);
}

/* Of each level, on one of its ranks. Returns the sum over all of them. */
static double bytes_by_level(const Ladder *ladder, double bytes[MAX_LEVELS]) {
    double total = 0;
    for (int depth = 0; depth < ladder->count; depth++) {
        const Placement *placement = &ladder->placement[depth];
        bytes[depth] = level_bytes(ladder->problem, &ladder->boundary, depth, placement);
        total += bytes[depth] * placement_size(placement);
    }
    return total;
}

double ladder_bytes(const Ladder *ladder) {
    double bytes[MAX_LEVELS];
    bytes_by_level(ladder, bytes);
    return placement_most_cost(ladder->placement, ladder->count, bytes);
}

double ladder_gpu_bytes(const Ladder *ladder) {
    const Problem *problem = ladder->problem;
    double bytes[MAX_LEVELS];
    for (int depth = 0; depth < ladder->count; depth++) {
        const Grid grid = grid_refine(&problem->config.grid, depth);
        const Block block = placement_largest_block(&ladder->placement[depth], &grid,
                                                    scheme_halo(&problem->scheme));
        bytes[depth] = mirror_bytes(&problem->model, &problem->scheme, &block);
    }
    return placement_most_cost(ladder->placement, ladder->count, bytes) +
           plan_table_bytes(&problem->model);
}

bool ladder_fits(const Ladder *ladder, Error *error) {
    double bytes[MAX_LEVELS];
    const double total = bytes_by_level(ladder, bytes);
    const double own =
        placement_cost_on(ladder->placement, ladder->count, bytes, ladder->team->rank);
    const double node = team_sum_on_node(ladder->team, own);
    const double available = fmin(machine_free_bytes(), machine_process_free_bytes() * node / own);
    return node <= available ||
           refuse(error,
                  "the run needs %.3g GB of memory, %.3g GB of it on this node, where %.3g GB are "
                  "available: use more nodes, or fewer grid.cells or ladder.levels",
                  total / 1e9, node / 1e9, available / 1e9);
}

bool ladder_create(Ladder *ladder, const Problem *problem, BoundaryData boundary, const Team *team,
                   Error *error) {
    if (!ladder_outline(ladder, problem, boundary, team, team->size, error) ||
        !team_agree(team, ladder_fits(ladder, error), error)) {
        ladder->count = 0;
        return false;
    }
    for (int depth = 0; depth < ladder->count; depth++)
        level_create(&ladder->level[depth], depth > 0 ? &ladder->level[depth - 1] : NULL, team,
                     problem, &ladder->boundary, &ladder->lookahead, &ladder->placement[depth]);
    return true;
}

void ladder_free(Ladder *ladder) {
    for (int depth = 0; depth < ladder->count; depth++)
        level_free(&ladder->level[depth]);
    lookahead_free(&ladder->lookahead);
    gpu_close(ladder->gpu);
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

bool ladder_admit(Ladder *ladder, Model *model, Error *error) {
    bool ok =
        !model->kind->admit || model->kind->admit(model, admitted_range(ladder, model), error);
    ok = ok && lookahead_create(&ladder->lookahead, ladder->problem, ladder->team,
                                &ladder->level[0].stepper, &ladder->level[0].edges, error);
    for (Level *level = ladder->level; ok && level < ladder->level + ladder->count; level++) {
        if (level_is_here(level) && level_lives(level)) {
            level_prepare(level);
            ok = level_is_sound(level, error);
        }
        ok = team_agree(ladder->team, ok, error);
    }
    levels_share_clocks(ladder->level, ladder->count);
    if (!ok)
        error->status = STATUS_BAD_INPUT;
    return ok;
}

static bool gpus_work(const Ladder *ladder, Error *error) {
    const Error *failed = gpu_error(ladder->gpu);
    if (failed)
        *error = *failed;
    return team_agree(ladder->team, !failed, error);
}

bool ladder_use_gpu(Ladder *ladder, Error *error) {
    const Problem *problem = ladder->problem;
    if (!problem->gpu_code || ladder->gpu)
        return true;
    ladder->gpu =
        gpu_open(team_rank_on_node(ladder->team), problem->gpu_code, ladder_gpu_bytes(ladder));
    plan_upload(ladder->gpu, &problem->model);
    for (Level *level = ladder->level; level < ladder->level + ladder->count; level++)
        if (level_is_here(level) && level_lives(level))
            level_use_gpu(level, ladder->gpu);
    return ladder_fetch(ladder, error);
}

bool ladder_fetch(Ladder *ladder, Error *error) {
    if (!ladder->gpu)
        return true;
    for (int depth = 0; depth < ladder->count; depth++)
        if (ladder->level[depth].mirror)
            mirror_fetch(ladder->level[depth].mirror);
    return gpus_work(ladder, error);
}

double ladder_typical_step(const Ladder *ladder, const Grid *grid) {
    const Config *config = &ladder->problem->config;
    const double t = 0.5 * (config->start + config->end);
    const Bounds bounds = level_bounds_on(&ladder->level[0], grid, t);
    return step_limit(ladder->problem, &ladder->lookahead, 0, bounds, t).dt;
}

double ladder_time(const Ladder *ladder) {
    double time = INFINITY;
    for (int depth = 0; depth < ladder->count; depth++)
        if (level_lives(&ladder->level[depth]))
            time = lesser(ladder->level[depth].t, time);
    return time;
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
