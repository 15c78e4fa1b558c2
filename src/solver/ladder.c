#include "solver/ladder.h"

#include <math.h>
#include <stdlib.h>

#include "base/machine.h"

double ladder_bytes(const Problem *problem, const Block *coarsest) {
    double bytes = 0;
    for (int depth = 0; depth < problem->config.levels; depth++) {
        Block block = block_refine(coarsest, depth);
        bytes += level_bytes(problem, &block);
    }
    return bytes;
}

static bool fits_in_memory(const Problem *problem, const Team *team, int halo, const int ranks[3],
                           Error *error) {
    Block largest = {.grid = problem->config.grid, .halo = halo};
    for (int d = 0; d < 3; d++)
        largest.size[d] = (largest.grid.axis[d].cells + ranks[d] - 1) / ranks[d];
    double own = ladder_bytes(problem, &largest), node = team_sum_on_node(team, own);
    double available = fmin(machine_free_bytes(), machine_process_free_bytes() * node / own);
    return node <= available ||
           refuse(error,
                  "the run needs %.3g GB of memory, %.3g GB of it on this node, where %.3g GB are "
                  "available: use more nodes, or fewer grid.cells or ladder.levels",
                  own * team->size / 1e9, node / 1e9, available / 1e9);
}

bool ladder_create(Ladder *ladder, const Problem *problem, const Team *team, Error *error) {
    const Grid *grid = &problem->config.grid;
    int halo = scheme_halo(&problem->scheme), ranks[3];
    ladder->team = team;
    if (!partition_plan(grid, halo, team->size, ranks, error) ||
        !team_agree(team, fits_in_memory(problem, team, halo, ranks, error), error))
        return false;
    ladder->partition = partition_create(team, grid, halo, ranks);
    for (; ladder->count < problem->config.levels; ladder->count++)
        level_create(&ladder->level[ladder->count], problem, &ladder->partition, ladder->count);
    return true;
}

void ladder_free(Ladder *ladder) {
    for (int depth = 0; depth < ladder->count; depth++)
        level_free(&ladder->level[depth]);
    partition_free(&ladder->partition);
}

/* Second-order differences are 5% off on a sine wave of eleven points. */
static void warn_if_unresolved(const Ladder *ladder, Resolution resolution, Text *notes) {
    double worst[] = {resolution.error, resolution.index[0], resolution.index[1],
                      resolution.index[2]};
    team_pick_largest(ladder->team, worst, 4);
    team_max(ladder->team, &resolution.change, 1);
    if (!(worst[0] > 0.05 * resolution.change))
        return;
    text_append(notes, "warning: the %s does not resolve the initial data near ",
                ladder->count > 1 ? "coarsest grid" : "grid");
    grid_describe_point(&ladder->partition.block.grid,
                        (int[]){(int)worst[1], (int)worst[2], (int)worst[3]}, notes);
    text_append(notes, ": unless you mean a jump there, use more grid.cells or smoother data\n");
}

bool ladder_start(Ladder *ladder, Text *notes, Error *error) {
    Resolution resolution = {0};
    bool ok = true;
    for (int depth = 0; ok && depth < ladder->count; depth++)
        ok = level_start(&ladder->level[depth], depth == 0 ? &resolution : NULL, error);
    if (!team_agree(ladder->team, ok, error))
        return false;
    warn_if_unresolved(ladder, resolution, notes);
    return true;
}

static Interval temperatures_in_use(Ladder *ladder) {
    double extremes[2] = {-INFINITY, 0}; /* of -T and T */
    for (int depth = 0; depth < ladder->count; depth++) {
        Level *level = &ladder->level[depth];
        int T = model_find_slot(&level->problem->model, SLOT_T);
        Box interior = block_interior(&level->stepper.block);
        level_observe(level);
        for (Strip strip = {0}; box_next_strip(&interior, &strip);)
            for (int i = 0; i < strip.length; i++) {
                extremes[0] =
                    greater(-field_point(&level->observed, T, strip.index)[i], extremes[0]);
                extremes[1] =
                    greater(field_point(&level->observed, T, strip.index)[i], extremes[1]);
            }
    }
    team_max(ladder->team, extremes, 2);
    return (Interval){-extremes[0], extremes[1]};
}

/* The step's one reduction. An unphysical state travels in it as an infinite rate. */
static bool agree_on_step(const Ladder *ladder, Level *level, Interrupt *interrupt, Error *error) {
    Bounds own = level_bounds(level);
    double largest[] = {own.crossing, own.rate, *interrupt};
    team_max(ladder->team, largest, 3);
    *interrupt = (Interrupt)largest[2];
    level_limit_step(level, (Bounds){largest[0], largest[1]});
    if (isinf(largest[1]) && !team_agree(ladder->team, level_check(level, error), error))
        return false;
    return level->t + level->longest_step > level->t ||
           fail(error,
                "at t = %.6g the time step has fallen to %g, below round-off: raise the "
                "viscosity, or use model.equations = euler",
                level->t, level->longest_step);
}

bool ladder_admit(Ladder *ladder, Fluid *fluid, Error *error) {
    bool ok = !fluid->eos || fluid_admit(fluid, temperatures_in_use(ladder), error);
    for (int depth = 0; ok && depth < ladder->count; depth++) {
        Level *level = &ladder->level[depth];
        level_prepare(level);
        ok = agree_on_step(ladder, level, &(Interrupt){NO_INTERRUPT}, error);
    }
    if (!ok)
        error->status = STATUS_BAD_INPUT;
    return ok;
}

int ladder_laggard(const Ladder *ladder) {
    int laggard = 0;
    for (int depth = 1; depth < ladder->count; depth++)
        if (ladder->level[depth].t < ladder->level[laggard].t)
            laggard = depth;
    return laggard;
}

/* An ideal fluid may start from a jump, whose waves are far faster than any speed in the data. Its
 * first steps are short, so that those speeds can show. */
static double gentle_start(const Level *level) {
    return level->problem->config.equations == EULER ? fmin(1, 0.25 * (1 + level->steps)) : 1;
}

/* The way to the target is divided evenly, so that no step is a sliver. */
bool ladder_step(Ladder *ladder, Level *level, double target, Interrupt *interrupt,
                 Seconds *seconds, Error *error) {
    double remaining = target - level->t;
    double steps =
        fmax(1, ceil(remaining / (gentle_start(level) * level->longest_step) * (1 - 1e-9)));
    double dt = remaining / steps;
    level_advance(level, dt, steps == 1 ? target : level->t + dt, seconds);
    double clock = MPI_Wtime();
    bool ok = agree_on_step(ladder, level, interrupt, error);
    seconds->reduction += MPI_Wtime() - clock;
    if (!ok)
        error->status = STATUS_FAILED;
    return ok;
}
