#include "driver/forecast.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/allocate.h"
#include "initial/start.h"

/* The steps of a problem's levels, if its coarsest has these bounds. */
static void limit_all(const Problem *problem, const Lookahead *lookahead, Bounds bounds, double t,
                      StepLimit *steps) {
    for (int depth = 0; depth < problem->config.levels; depth++, bounds.crossing *= 2)
        steps[depth] = step_limit(problem, lookahead, depth, bounds, t);
}

static Forecast forecast_start(const Problem *problem, const Level *level, Bounds bounds) {
    const Model *model = &level->problem->model;
    const int finest = problem->config.levels - 1;
    Forecast forecast = {.end = problem->config.end,
                         .elements = isnan(freezeout_temperature(level->problem)) ? 0 : NAN};
    limit_all(problem, level->lookahead, bounds, level->t, forecast.first);
    for (int depth = 0; depth <= finest; depth++)
        forecast.steps[depth] = (forecast.end - level->t) / forecast.first[depth].dt;
    StepLimit without_sources[MAX_LEVELS];
    bounds.rate = 0;
    limit_all(problem, level->lookahead, bounds, level->t, without_sources);
    forecast.stiff = without_sources[finest].dt > 2 * forecast.first[finest].dt;
    if (model->kind->describe)
        model->kind->describe(model, &forecast.model);
    return forecast;
}

Forecast forecast_from_ladder(const Ladder *ladder) {
    const Level *level = ladder->level;
    while (!level_lives(level))
        level++;
    Bounds bounds = level->stepper.agreed;
    bounds.crossing = ldexp(bounds.crossing, -level->depth);
    return forecast_start(ladder->problem, level, bounds);
}

/* The problem on one rank, with one level of few cells. It borrows the real one's keys. */
typedef struct {
    Team team;
    Problem problem;
    Ladder ladder;
    Freezeout freezeout;
    const Problem *original;
    const Grid *real;
    double budget;              /* the steps that it may still take */
    StepLimit next[MAX_LEVELS]; /* the steps of the real levels, from its present state */
    Forecast *forecast;

    int depth;                /* of the real finest level */
    double *found;            /* the real surface's elements within each of its cells */
    double slice_steps, rate; /* that level's steps at the last slice, and the elements per step */
} StandIn;

static const int COARSE[3][3] = {{513, 1, 1}, {49, 49, 1}, {17, 17, 17}};

static void stand_in_free(StandIn *stand_in) {
    freezeout_free(&stand_in->freezeout);
    ladder_free(&stand_in->ladder);
    model_free(&stand_in->problem.model);
    if (stand_in->problem.eos)
        eos_free(stand_in->problem.eos);
    team_free(&stand_in->team);
    free(stand_in->found);
    free(stand_in);
}

/* Without a state. The model is built for the real grid, on which its defaults may depend. */
static bool stand_in_build(StandIn *stand_in, const Problem *real, bool transverse,
                           BoundaryData boundary, const int cells[3], Error *error) {
    stand_in->team = team_create(MPI_COMM_SELF);
    stand_in->original = real;
    stand_in->real = &real->config.grid;
    stand_in->depth = real->config.levels - 1;
    Problem *problem = &stand_in->problem;
    *problem = (Problem){.config = real->config, .eos_table = real->eos_table};
    Text notes = {0};
    const bool ok = problem_build(problem, &stand_in->team, transverse, &notes, error);
    free(notes.data);
    problem->config.levels = 1;
    for (int d = 0; d < 3; d++)
        problem->config.grid.axis[d].cells = fewer(cells[d], stand_in->real->axis[d].cells);
    return ok && ladder_create(&stand_in->ladder, problem, boundary, &stand_in->team, error) &&
           freezeout_create(&stand_in->freezeout, &stand_in->ladder, error);
}

static StandIn *stand_in_create(const Problem *real, const InitialData *data, const int cells[3],
                                Error *error) {
    StandIn *stand_in = allocate(1, sizeof *stand_in);
    Text notes = {0};
    const bool ok = stand_in_build(stand_in, real, initial_data_is_transverse(data),
                                   initial_boundary(data), cells, error) &&
                    initial_start(data, &stand_in->ladder, &notes, error) &&
                    ladder_admit(&stand_in->ladder, &stand_in->problem.model, error);
    free(notes.data);
    if (ok)
        return stand_in;
    stand_in_free(stand_in);
    return NULL;
}

/* The real finest level's intervals in one of the stand-in's, along an axis. */
static double refinement(const StandIn *stand_in, int d) {
    return ldexp(axis_intervals(&stand_in->real->axis[d]), stand_in->depth) /
           axis_intervals(&stand_in->problem.config.grid.axis[d]);
}

static double cells_within(const StandIn *stand_in) {
    double cells = 1;
    for (int d = 0; d < stand_in->real->axes; d++)
        cells *= refinement(stand_in, d);
    return cells;
}

/* The first point of each of the stand-in's cells. */
static Box cells_of(const StandIn *stand_in) {
    Box box = {.to = {1, 1, 1}};
    for (int d = 0; d < stand_in->real->axes; d++)
        box.to[d] = axis_intervals(&stand_in->problem.config.grid.axis[d]);
    return box;
}

/* A smooth surface crosses as many cells of spacetime as it cuts edges. An edge of the stand-in's
 * cell stands for all the real ones that are parallel to it, on a cross-section of that cell. */
static void count_elements(StandIn *stand_in) {
    const Field *now = &stand_in->freezeout.last.field, *before = &stand_in->freezeout.spare.field;
    const double T = stand_in->freezeout.isotherm.T, within = cells_within(stand_in);
    const double steps = stand_in->forecast->steps[stand_in->depth] - stand_in->slice_steps;
    const double slices = steps / freezeout_steps_per_slice(stand_in->real);
    const Box box = cells_of(stand_in);
    double total = 0;
    for (size_t n = 0; n < box_points(&box); n++) {
        int index[3];
        box_point(&box, n, index);
        const double *here = field_point(now, SLICE_T, index);
        double cut = (*here > T) != (*field_point(before, SLICE_T, index) > T) ? within : 0;
        for (int d = 0; d < stand_in->real->axes; d++)
            if ((*here > T) != (here[now->step[d]] > T))
                cut += slices * within / refinement(stand_in, d);
        stand_in->found[n] += cut;
        total += cut;
    }
    stand_in->forecast->elements += total;
    stand_in->slice_steps += steps;
    stand_in->rate = total / steps;
}

/* Ranks that are more than the stand-in's cells share a cell's elements evenly. */
static double busiest_share(const StandIn *stand_in, const int ranks[3]) {
    const Box box = cells_of(stand_in);
    double *sums = allocate(box_points(&box), sizeof *sums), total = 0, most = 0;
    for (size_t n = 0; n < box_points(&box); n++) {
        int index[3], bin = 0;
        box_point(&box, n, index);
        for (int d = 0; d < 3; d++)
            bin = bin * box.to[d] + index[d] * fewer(ranks[d], box.to[d]) / box.to[d];
        sums[bin] += stand_in->found[n];
        total += stand_in->found[n];
        most = fmax(most, sums[bin]);
    }
    free(sums);
    for (int d = 0; d < 3; d++)
        most *= fmin(1, (double)box.to[d] / ranks[d]);
    return total > 0 ? most / total : 1.0 / ranks[0] / ranks[1] / ranks[2];
}

static void limit_real_steps(StandIn *stand_in, double t) {
    const Level *level = stand_in->ladder.level;
    limit_all(stand_in->original, level->lookahead, level_bounds_on(level, stand_in->real, t), t,
              stand_in->next);
}

static void add_steps(const StandIn *stand_in, double time, double *steps) {
    for (int depth = 0; depth <= stand_in->depth; depth++)
        steps[depth] += time / stand_in->next[depth].dt;
}

/* Those from the stand-in's time to the end, if its state stays while the metric changes. */
static void add_steps_left(StandIn *stand_in, double *steps) {
    enum { PARTS = 64 };
    const double from = stand_in->ladder.level->t, to = stand_in->problem.config.end;
    double t = from;
    for (int part = 1; part <= PARTS; part++) {
        const double share = (double)part / PARTS;
        const double next = from > 0 ? from * pow(to / from, share) : from + (to - from) * share;
        limit_real_steps(stand_in, 0.5 * (t + next));
        add_steps(stand_in, next - t, steps);
        t = next;
    }
}

static bool goes_on(const StandIn *stand_in) {
    return !freezeout_is_complete(&stand_in->freezeout) && stand_in->budget > 0;
}

static bool after_step(void *context) {
    StandIn *stand_in = context;
    add_steps(stand_in, stand_in->ladder.level->dt, stand_in->forecast->steps);
    limit_real_steps(stand_in, stand_in->ladder.level->t);
    const double slices = stand_in->freezeout.last.number;
    freezeout_follow(&stand_in->freezeout, &stand_in->ladder);
    if (stand_in->freezeout.last.number > slices)
        count_elements(stand_in);
    stand_in->budget--;
    return goes_on(stand_in);
}

/* A stand-in may fail where the real grid would not. The initial state then speaks for the run.
 * Where it stops short, the surface grows on as it last did. */
static void follow(StandIn *stand_in, Forecast *forecast) {
    const double most_values = 2e7; /* about a second's work */
    const Level *level = stand_in->ladder.level;
    double unchanged[MAX_LEVELS] = {0};
    add_steps_left(stand_in, unchanged);
    limit_real_steps(stand_in, level->t);
    stand_in->budget =
        most_values / ladder_cells(&stand_in->ladder) / level->problem->model.variables;
    stand_in->forecast = forecast;
    memset(forecast->steps, 0, sizeof forecast->steps);
    stand_in->found = allocate((size_t)ladder_cells(&stand_in->ladder), sizeof(double));
    freezeout_begin(&stand_in->freezeout);
    forecast->elements = (double)stand_in->freezeout.elements.count * cells_within(stand_in);
    Error ignored;
    bool ok = true;
    while (ok && goes_on(stand_in) && level->t != forecast->end)
        ok = ladder_take_round(&stand_in->ladder, forecast->end, &(Client){stand_in, after_step},
                               &ignored);
    if (!ok)
        memcpy(forecast->steps, unchanged, sizeof unchanged);
    else if (freezeout_is_complete(&stand_in->freezeout))
        forecast->end = level->t;
    else
        add_steps_left(stand_in, forecast->steps);
    forecast->elements +=
        stand_in->rate * fmax(0, forecast->steps[stand_in->depth] - stand_in->slice_steps);
}

bool forecast_steps(Forecast *forecast, const Problem *problem, const InitialData *data,
                    const int ranks[3], Error *error) {
    const Grid *grid = &problem->config.grid;
    StandIn *stand_in = stand_in_create(problem, data, COARSE[grid->axes - 1], error);
    if (!stand_in)
        return false;
    const Level *level = stand_in->ladder.level;
    *forecast = forecast_start(problem, level, level_bounds_on(level, grid, level->t));
    forecast->typical_dt = ladder_typical_step(&stand_in->ladder, grid);
    follow(stand_in, forecast);
    forecast->busiest = busiest_share(stand_in, ranks);
    stand_in_free(stand_in);
    return true;
}

/* Each of the stand-in's points takes the values at the nearest real one, from its rank. */
static void take_over(const StandIn *stand_in, const Level *real, const Field *from,
                      const Field *to) {
    const Block *block = &real->stepper.block;
    const Box box = block_interior(&stand_in->ladder.level->stepper.block);
    const size_t points = box_points(&box), count = points * (size_t)to->variables;
    double *values = allocate(count, sizeof *values);
    for (size_t n = 0; n < points; n++) {
        int index[3];
        bool own = true;
        box_point(&box, n, index);
        for (int d = 0; d < block->grid.axes; d++) {
            index[d] = (int)lround(index[d] * refinement(stand_in, d)) - block->start[d];
            own = own && index[d] >= 0 && index[d] < block->size[d];
        }
        for (int v = 0; own && v < to->variables; v++)
            values[(size_t)v * points + n] = *field_point(from, v, index);
    }
    team_sum(real->team, values, (int)count);
    for (int v = 0; v < to->variables; v++)
        field_unpack(to, v, &box, values + (size_t)v * points);
    free(values);
}

/* The stand-in goes on as from a checkpoint. With an edge_time, it warns of no open edge. */
Forecast forecast_rest(const Ladder *ladder, const Freezeout *freezeout) {
    const Level *real = ladder_finest(ladder);
    Problem rest = *ladder->problem;
    rest.config.start = real->t;
    const int axes = rest.config.grid.axes;
    Forecast forecast = {.end = rest.config.end};
    StandIn *stand_in = allocate(1, sizeof *stand_in);
    Error ignored;
    const bool built = stand_in_build(stand_in, &rest, rest.model.space.velocities > axes,
                                      ladder->boundary, COARSE[axes - 1], &ignored);
    if (team_agree(ladder->team, built, &ignored)) {
        Level *level = stand_in->ladder.level;
        take_over(stand_in, real, &real->stepper.state[0], &level->stepper.state[0]);
        take_over(stand_in, real, &freezeout->last.field, &stand_in->freezeout.last.field);
        level_start(level);
        stand_in->freezeout.last.number = 1;
        stand_in->freezeout.edge_time = real->t;
        if (ladder->team->rank == 0 &&
            ladder_admit(&stand_in->ladder, &stand_in->problem.model, &ignored))
            follow(stand_in, &forecast);
    }
    stand_in_free(stand_in);
    return forecast;
}

/* By the processor's clock, so that other work on the machine does not count. */
static double cell_steps_per_second(Level *level) {
    const double enough = 0.2;
    double seconds = 0, steps = 0;
    for (int n = 0; n < 1000 && seconds < enough && level->longest_step > 0; n++) {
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
