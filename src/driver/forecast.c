#include "driver/forecast.h"

#include <stdlib.h>
#include <time.h>

#include "analysis/freezeout.h"
#include "base/allocate.h"
#include "initial/start.h"

static Forecast forecast_start(const Level *level, Bounds bounds) {
    const Model *model = &level->problem->model;
    Forecast forecast = {.first = level_step_limit(level, bounds),
                         .end = level->problem->config.end};
    bounds.rate = 0;
    forecast.stiff = level_step_limit(level, bounds).dt > 2 * forecast.first.dt;
    forecast.first.dt = ldexp(forecast.first.dt, level->depth);
    forecast.steps = (forecast.end - level->t) / forecast.first.dt;
    if (model->kind->describe)
        model->kind->describe(model, &forecast.model);
    return forecast;
}

Forecast forecast_from_ladder(const Ladder *ladder) {
    const Level *level = ladder->level;
    while (!level_lives(level))
        level++;
    return forecast_start(level, level->consensus.bounds);
}

/* The problem on one rank, with one level of few cells. It borrows the real one's keys. */
typedef struct {
    Team team;
    Problem problem;
    Ladder ladder;
    Freezeout freezeout;
    const Grid *real;
    double budget; /* the steps that it may still take */
    double t, dt;  /* before its current step: the time, and the real grid's step */
    Forecast *forecast;
} StandIn;

static void stand_in_free(StandIn *stand_in) {
    freezeout_free(&stand_in->freezeout);
    ladder_free(&stand_in->ladder);
    model_free(&stand_in->problem.model);
    if (stand_in->problem.eos)
        eos_free(stand_in->problem.eos);
    team_free(&stand_in->team);
    free(stand_in);
}

/* The model is built for the real grid, on which its defaults may depend. */
static StandIn *stand_in_create(const Problem *real, const InitialData *data, const int cells[3],
                                Error *error) {
    StandIn *stand_in = allocate(1, sizeof *stand_in);
    stand_in->team = team_create(MPI_COMM_SELF);
    stand_in->real = &real->config.grid;
    Problem *problem = &stand_in->problem;
    *problem = (Problem){.config = real->config, .eos_table = real->eos_table};
    Text notes = {0};
    bool ok =
        problem_build(problem, &stand_in->team, initial_data_is_transverse(data), &notes, error);
    problem->config.levels = 1;
    for (int d = 0; d < 3; d++)
        problem->config.grid.axis[d].cells = fewer(cells[d], stand_in->real->axis[d].cells);
    ok =
        ok &&
        ladder_create(&stand_in->ladder, problem, initial_boundary(data), &stand_in->team, error) &&
        freezeout_create(&stand_in->freezeout, &stand_in->ladder, error) &&
        initial_start(data, &stand_in->ladder, &notes, error) &&
        ladder_admit(&stand_in->ladder, &problem->model, error);
    free(notes.data);
    if (ok)
        return stand_in;
    stand_in_free(stand_in);
    return NULL;
}

/* The steps from the level's time to the end, if its state stays while the metric changes. */
static double steps_left(const Level *level, const Grid *real) {
    enum { PARTS = 64 };
    const double from = level->t, to = level->problem->config.end;
    double steps = 0, t = from;
    for (int part = 1; part <= PARTS; part++) {
        const double share = (double)part / PARTS;
        const double next = from > 0 ? from * pow(to / from, share) : from + (to - from) * share;
        steps += (next - t) / level_step_on(level, real, 0.5 * (t + next));
        t = next;
    }
    return steps;
}

static Interrupt before_step(void *context, const Level *level) {
    StandIn *stand_in = context;
    stand_in->t = level->t;
    stand_in->dt = level_step_on(level, stand_in->real, level->t);
    return NO_INTERRUPT;
}

static bool after_step(void *context, Level *level, Interrupt interrupt) {
    (void)interrupt;
    StandIn *stand_in = context;
    stand_in->forecast->steps += (level->t - stand_in->t) / stand_in->dt;
    return !freezeout_follow(&stand_in->freezeout, &stand_in->ladder, level) &&
           --stand_in->budget > 0;
}

/* A stand-in may fail where the real grid would not. The initial state then speaks for the run. */
static void follow(StandIn *stand_in, Forecast *forecast) {
    const double most_values = 2e7; /* about a second's work */
    const Level *level = stand_in->ladder.level;
    const double unchanged = steps_left(level, stand_in->real);
    stand_in->budget =
        most_values / ladder_cells(&stand_in->ladder) / level->problem->model.variables;
    stand_in->forecast = forecast;
    forecast->steps = 0;
    freezeout_begin(&stand_in->freezeout);
    Error ignored;
    if (!ladder_advance(&stand_in->ladder, forecast->end,
                        &(Client){stand_in, before_step, after_step}, &ignored))
        forecast->steps = unchanged;
    else if (freezeout_is_complete(&stand_in->freezeout))
        forecast->end = level->t;
    else
        forecast->steps += steps_left(level, stand_in->real);
}

bool forecast_steps(Forecast *forecast, const Problem *problem, const InitialData *data,
                    Error *error) {
    static const int cells[3][3] = {{513, 1, 1}, {49, 49, 1}, {17, 17, 17}};
    const Grid *grid = &problem->config.grid;
    StandIn *stand_in = stand_in_create(problem, data, cells[grid->axes - 1], error);
    if (!stand_in)
        return false;
    const Level *level = stand_in->ladder.level;
    *forecast = forecast_start(level, level_bounds_on(level, grid, level->t));
    forecast->typical_dt = ladder_typical_step(&stand_in->ladder, grid);
    follow(stand_in, forecast);
    stand_in_free(stand_in);
    return true;
}

/* By the processor's clock, so that other work on the machine does not count. */
static double cell_steps_per_second(Level *level) {
    const double enough = 0.2;
    double seconds = 0, steps = 0;
    for (int n = 0; seconds < enough && level->longest_step > 0; n++) {
        const Config *config = &level->problem->config;
        const double dt = fmin(level->longest_step, (config->end - level->t) / 1000);
        const clock_t began = clock();
        level_advance(level, dt, level->t + dt, &(StepSeconds){0});
        if (n > 0) /* the first step also maps the memory */
            seconds += (double)(clock() - began) / CLOCKS_PER_SEC, steps++;
        if (!(dt > 0))
            break;
    }
    return seconds > 0 ? steps * grid_cells(&level->stepper.block.grid) / seconds : 0;
}

void forecast_speed(Forecast *forecast, const Problem *problem, const InitialData *data,
                    const Block *block) {
    static const int most[3][3] = {{1 << 16, 1, 1}, {256, 256, 1}, {64, 32, 32}};
    Problem finest = *problem;
    finest.config.grid = block->grid;
    int cells[3];
    for (int d = 0; d < 3; d++)
        cells[d] = clamp_index(block->size[d], 2 * MAX_HALO, most[block->grid.axes - 1][d]);
    Error ignored;
    StandIn *stand_in = stand_in_create(&finest, data, cells, &ignored);
    if (!stand_in)
        return;
    forecast->speed = cell_steps_per_second(stand_in->ladder.level);
    stand_in_free(stand_in);
}
