/* The order in which the levels step. A level's steps depend on its own state and on the target
 * alone, so neither the length of a round nor the ranks change a bit of it. */
#include <math.h>

#include "base/allocate.h"
#include "solver/failure.h"
#include "solver/ladder.h"

/* The first steps from a jump are short, so that the speeds of its waves can show. */
static double gentle_start(const Level *level) {
    enum { STEPS_TO_FULL_LENGTH = 4 };
    bool gentle = level->problem->model.gentle_start;
    return gentle ? fmin(1, (1 + level->steps) / STEPS_TO_FULL_LENGTH) : 1;
}

/* Takes a step, if the level can, and that ends by the horizon. The way to the target is divided
 * evenly, so that no step is a sliver. */
static bool step(Ladder *ladder, Level *level, double target, double horizon) {
    const double round_off = 1e-9, remaining = target - level->t;
    if (same_time(&ladder->problem->config, level->t, target) ||
        !(level->t + level->longest_step > level->t))
        return false;
    const double steps =
        fmax(1, ceil(remaining / (gentle_start(level) * level->longest_step) * (1 - round_off)));
    const double dt = remaining / steps, t_next = steps == 1 ? target : level->t + dt;
    if (t_next > horizon)
        return false;
    level_advance(level, dt, t_next, &ladder->seconds);
    return true;
}

static void settle(Ladder *ladder, Level *level) {
    const double clock = MPI_Wtime();
    level_settle(level);
    ladder->seconds.kernel += MPI_Wtime() - clock;
}

/* A round is long enough for its reductions to cost nothing, and short enough to heed a signal. */
static bool lead(Ladder *ladder, double target, const Client *client, Error *error) {
    const double most_steps = 256, most_values = ladder->gpu ? 2e9 : 2e7;
    Level *finest = &ladder->level[ladder->count - 1];
    const double values = grid_cells(&finest->stepper.block.grid) *
                          ladder->problem->model.variables / ladder->team->size;
    const double last = finest->steps + fmin(most_steps, ceil(most_values / values));
    while (finest->steps < last && step(ladder, finest, target, target)) {
        ladder->finest_steps++;
        if (client && finest->longest_step > 0 && !client->after_step(client->context))
            break;
    }
    settle(ladder, finest);
    return level_is_sound(finest, error);
}

/* A grid may fail only because it is too coarse, so the finer ones go on. But data that have
 * failed on a boundary would fail them all, and so would a GPU. */
static bool follow(Ladder *ladder, Level *level, double target, double horizon, Error *error) {
    const Team *crew = &level->partition.crew;
    const double before = level->steps;
    while (step(ladder, level, target, horizon))
        continue;
    settle(ladder, level);
    if (level->steps == before || level_is_sound(level, error))
        return true;
    const Failure *failure = level->failure;
    double worst[] = {failure && failure->external, failure ? -failure->t : -level->t};
    team_max(crew, worst, COUNT_OF(worst));
    if (worst[0] > 0)
        return false;
    level->failed_at = -worst[1];
    team_say(crew, "warning: level %d has failed, and the others go on without it: %s",
             level->depth, error->message);
    return true;
}

static double cell_steps(const Ladder *ladder) {
    double sum = 0;
    for (const Level *level = ladder->level; level < ladder->level + ladder->count; level++)
        sum += level->steps * grid_cells(&level->stepper.block.grid);
    return sum;
}

/* Crews that have no rank in common run side by side, and meet here. */
static bool meet(Ladder *ladder, bool ok, Error *error) {
    const double clock = MPI_Wtime();
    if (ladder->count > 1) {
        levels_share_clocks(ladder->level, ladder->count);
        ok = team_agree(ladder->team, ok, error);
    }
    ladder->seconds.reduction += MPI_Wtime() - clock;
    return ok;
}

bool ladder_take_round(Ladder *ladder, double target, const Client *client, Error *error) {
    const Config *config = &ladder->problem->config;
    Level *finest = &ladder->level[ladder->count - 1];
    const double before = cell_steps(ladder);
    bool ok = lead(ladder, target, client, error), followed = true;
    const double horizon = same_time(config, finest->t, target) ? target : finest->t;
    Error other;
    for (int depth = ladder->count - 2; depth >= 0; depth--) {
        Level *level = &ladder->level[depth];
        if (level_is_here(level) && level_lives(level) &&
            !follow(ladder, level, target, horizon, &other) && ok && followed) {
            followed = false;
            *error = other;
        }
    }
    ok = meet(ladder, followed, error) && ok;
    ladder->cell_steps += cell_steps(ladder) - before;
    if (!ok)
        error->status = STATUS_FAILED;
    for (Level *level = ladder->level; ok && level <= finest; level++)
        if (level_lives(level) && same_time(config, level->t, target))
            level_set_time(level, target);
    return ok;
}

bool ladder_advance(Ladder *ladder, double target, Error *error) {
    bool ok = true;
    do
        ok = ladder_take_round(ladder, target, NULL, error);
    while (ok && ladder_time(ladder) != target);
    return ok;
}
