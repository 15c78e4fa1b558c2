/* The numbers of a level that a checkpoint keeps, and that all ranks know. */
#include <stddef.h>

#include "base/allocate.h"
#include "solver/level.h"

static const struct {
    const char *name;
    size_t offset;
} numbers[] = {{"t", offsetof(Level, t)},
               {"dt", offsetof(Level, dt)},
               {"steps", offsetof(Level, steps)},
               {"failed_at", offsetof(Level, failed_at)},
               {"stiff_steps", offsetof(Level, stepper.stiff_steps)},
               {"central_time", offsetof(Level, stepper.central_time)},
               {"longest_step", offsetof(Level, longest_step)},
               {"agreed_at", offsetof(Level, agreed_at)},
               {"agrees_at", offsetof(Level, agrees_at)},
               {"agreed/crossing", offsetof(Level, stepper.agreed.crossing)},
               {"agreed/rate", offsetof(Level, stepper.agreed.rate)},
               {"agreed/relaxation", offsetof(Level, stepper.agreed.relaxation)},
               {"agreed/damping", offsetof(Level, stepper.agreed.damping)}};

enum { NUMBERS_KEPT = COUNT_OF(numbers) };

static double *number_of(Level *level, int n) {
    return (double *)((char *)level + numbers[n].offset);
}

/* The ranks' shares are saved as one sum, which goes back to the first rank. */
static void keep_sum(const Level *level, Ledger *ledger, double *share, const char *what,
                     const char *variable) {
    double sum = *share;
    team_sum(level->team, &sum, 1);
    ledger_keep(ledger, &sum, "level_%d/%s/%s", level->depth, what, variable);
    if (ledger->restoring && level->team->rank == 0)
        *share = sum;
}

void level_keep(Level *level, Ledger *ledger) {
    const Model *model = &level->problem->model;
    Stepper *stepper = &level->stepper;
    for (int n = 0; n < NUMBERS_KEPT; n++)
        ledger_keep(ledger, number_of(level, n), "level_%d/%s", level->depth, numbers[n].name);
    level_set_time(level, level->t);
    const char *departures[DEPARTURES] = {"repaired", "cut", "slowed", "unsolved", "blended"};
    for (int k = 0; k < DEPARTURES; k++)
        keep_sum(level, ledger, &stepper->departed[k], departures[k], model->variable[0].name);
    for (int v = 0; v < model->conserved; v++)
        keep_sum(level, ledger, &stepper->outflow[v], "outflow", model->variable[v].name);
}

/* Each crew's first rank adds its numbers to zeros. */
void levels_share_clocks(Level *levels, int count) {
    double values[MAX_LEVELS][NUMBERS_KEPT] = {{0}};
    for (Level *level = levels; level < levels + count; level++)
        for (int n = 0; n < NUMBERS_KEPT && level->partition.crew.rank == 0; n++)
            values[level->depth][n] = *number_of(level, n);
    team_sum(levels->team, values[0], count * NUMBERS_KEPT);
    for (Level *level = levels; level < levels + count; level++)
        if (!level_is_here(level)) {
            for (int n = 0; n < NUMBERS_KEPT; n++)
                *number_of(level, n) = values[level->depth][n];
            level_set_time(level, level->t);
        }
}
