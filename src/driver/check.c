/* What `bdnk check` prints: the resolved input, and as comments what to expect of it. */
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "config/input.h"
#include "driver/disk.h"
#include "driver/forecast.h"
#include "driver/progress.h"
#include "driver/run.h"
#include "driver/schedule.h"
#include "initial/start.h"

typedef struct {
    const bdnk_run *run;
    Ladder outline;
    int size;
    Forecast forecast;
} Plan;

static Plan *plan_create(const bdnk_run *run, int size) {
    Plan *plan = allocate(1, sizeof *plan);
    plan->run = run;
    plan->size = size;
    return plan;
}

static void plan_free(Plan *plan) {
    free(plan->forecast.model.data);
    free(plan);
}

static bool plan_divide(Plan *plan, Error *error) {
    const bdnk_run *run = plan->run;
    return ladder_outline(&plan->outline, &run->problem, initial_boundary(&run->initial),
                          &run->team, plan->size, error);
}

/* Along each axis of the finest level. */
static const int *plan_ranks(const Plan *plan) {
    return plan->outline.placement[plan->outline.count - 1].ranks;
}

static Block largest_block(const Plan *plan, int depth) {
    const Problem *problem = &plan->run->problem;
    const Grid grid = grid_refine(&problem->config.grid, depth);
    return placement_largest_block(&plan->outline.placement[depth], &grid,
                                   scheme_halo(&problem->scheme));
}

/* The way to each output time takes a whole number of steps. */
static double plan_steps(const Plan *plan, int depth) {
    const Config *config = &plan->run->problem.config;
    const double span = plan->forecast.end - config->start;
    const double outputs = fmax(1, span / fmin(config->every, config->series_every));
    return round(outputs * fmax(1, ceil(plan->forecast.steps[depth] / outputs - 1e-9)));
}

static void describe_level(const Plan *plan, int depth, FILE *stream) {
    static const char *const limits[] = {[BY_CFL] = "scheme.cfl",
                                         [BY_SOURCES] = "the sources",
                                         [BY_MAX_DT] = "time.max_dt",
                                         [BY_METRIC] = "the metric",
                                         [BY_BOUNDARIES] = "the boundaries"};
    const Grid grid = grid_refine(&plan->run->problem.config.grid, depth);
    const StepLimit first = plan->forecast.first[depth];
    fprintf(stream, "# level %d: %.0f cells, spacing", depth, grid_cells(&grid));
    for (const Axis *axis = grid.axis; axis < grid.axis + grid.axes; axis++)
        fprintf(stream, "%s %s", axis > grid.axis ? " x" : "",
                shown(*axis_name(axis), axis_spacing(axis)).text);
    fprintf(stream, ", first dt = %s (set by %s), about %.0f steps",
            shown_to(4, 't', first.dt).text, limits[first.limit], plan_steps(plan, depth));
    const Placement *placement = &plan->outline.placement[depth];
    const int last = placement->first + placement_size(placement) - 1;
    if (placement_size(placement) < plan->size)
        fprintf(stream, last > placement->first ? ", on ranks %d to %d" : ", on rank %d",
                placement->first, last);
    fputc('\n', stream);
}

typedef struct {
    char text[32];
} Size;

static Size size_of(double bytes) {
    Size size;
    const int large = (bytes >= 1e10) + (bytes >= 1e13);
    snprintf(size.text, sizeof size.text, "%.1f %cB", bytes / 1e6 / pow(1000, large), "MGT"[large]);
    return size;
}

/* While the surface is sorted, a rank holds the elements that it has found and those that it gets.
 * By then the initial file is closed. The libraries' part is as measured: HDF5 and MPI-IO, and with
 * several ranks PETSc. */
static double rank_bytes(const Plan *plan, double elements) {
    const Problem *problem = &plan->run->problem;
    const InitialFile *file = plan->run->initial.file;
    const Block finest = largest_block(plan, problem->config.levels - 1);
    const double share = plan->size > 1 ? plan->forecast.busiest + 1.0 / plan->size : 1;
    const double first =
        freezeout_bytes(problem, &finest, 0) + (file ? (double)initial_file_bytes(file, 1) : 0);
    const double last = freezeout_bytes(problem, &finest, share * elements);
    return ladder_bytes(&plan->outline) + fmax(first, last) + (plan->size > 1 ? 14e6 : 9e6);
}

static void describe_memory(const Plan *plan, double elements, FILE *stream) {
    const InitialFile *file = plan->run->initial.file;
    const double parsing = file ? (double)initial_file_bytes(file, 0) : 0,
                 bytes = rank_bytes(plan, elements);
    fprintf(stream, "# memory: ");
    if (parsing > bytes)
        fprintf(stream, "%s on the first rank while it parses initial.file, and then ",
                size_of(parsing).text);
    fprintf(stream, "%s per rank on %d rank%s, beyond start-up\n", size_of(bytes).text, plan->size,
            plan->size > 1 ? "s" : "");
    if (plan->run->problem.gpu_code)
        fprintf(stream, "# GPU memory: %s per rank, beyond the driver's own\n",
                size_of(ladder_gpu_bytes(&plan->outline)).text);
}

static void describe_disk(const Plan *plan, double elements, FILE *stream) {
    const Disk disk = disk_needed(&plan->run->output, &plan->outline, plan->forecast.end, elements);
    fprintf(stream, "# disk: %s, for %d snapshots of %s", size_of(disk.left).text, disk.snapshots,
            size_of(disk.snapshot).text);
    if (disk.surface > 0)
        fprintf(stream, ", a surface of %s", size_of(disk.surface).text);
    fprintf(stream, " and a checkpoint of %s; up to %s while that is replaced\n",
            size_of(disk.checkpoint).text, size_of(disk.most).text);
}

static void describe_room(const Plan *plan, FILE *stream) {
    const Block finest = largest_block(plan, plan->outline.count - 1);
    const double elements = fmax(0, plan->forecast.elements);
    fprintf(stream, "# ranks: at most %.0f\n", placement_most_ranks(&finest.grid, finest.halo));
    if (isnan(plan->forecast.elements))
        fprintf(stream, "# surface: its size is not known, and is left out below\n");
    else if (elements > 0)
        fprintf(stream, "# surface: about %.2g elements\n", elements);
    describe_memory(plan, elements, stream);
    describe_disk(plan, elements, stream);
}

/* All ranks wait for the busiest. */
static void describe_time(const Plan *plan, FILE *stream) {
    double by_level[MAX_LEVELS];
    for (int depth = 0; depth < plan->outline.count; depth++) {
        const Block block = largest_block(plan, depth);
        const Box interior = block_interior(&block);
        by_level[depth] =
            plan_steps(plan, depth) * (double)box_points(&interior) / plan->forecast.speed;
    }
    const double seconds =
        placement_most_cost(plan->outline.placement, plan->outline.count, by_level);
    fprintf(stream,
            "# time: %.3g core-hours, or %s on %d rank%s, without messages and output, at this "
            "machine's %.2g cell-steps per second and core%s\n",
            seconds * plan->size / 3600, duration(seconds).text, plan->size,
            plan->size > 1 ? "s" : "", plan->forecast.speed,
            plan->run->problem.gpu_code ? "; that is without the GPU" : "");
}

static void describe(const Plan *plan, FILE *stream) {
    const Problem *problem = &plan->run->problem;
    const Model *model = &problem->model;
    const Forecast *forecast = &plan->forecast;
    char *input = input_resolved(&problem->config.keys, 0);
    fprintf(stream, "%s\n", input);
    free(input);
    fprintf(stream, "# kernel: %s, %s, %d variable%s\n%s", model->kernels->name,
            isa_names[problem->isa], model->variables, model->variables > 1 ? "s" : "",
            forecast->model.data ? forecast->model.data : "");
    for (int depth = 0; depth < problem->config.levels; depth++)
        describe_level(plan, depth, stream);
    if (forecast->end < problem->config.end)
        fprintf(stream, "# end: the fluid freezes out at about t = %s\n",
                shown_to(2, 't', forecast->end).text);
    else if (isfinite(freezeout_temperature(problem)))
        fprintf(stream, "# end: these figures are for time.end, and freeze-out may come sooner\n");
    if (forecast->stiff && model->stiff_advice)
        fprintf(stream, "# advice: %s\n", model->stiff_advice);
    describe_room(plan, stream);
    if (forecast->speed > 0)
        describe_time(plan, stream);
}

void run_describe(const bdnk_run *run, FILE *stream) {
    Plan *plan = plan_create(run, run->team.size);
    plan_divide(plan, &(Error){0});
    plan->forecast = forecast_from_ladder(&run->ladder);
    describe(plan, stream);
    plan_free(plan);
}

/* The real grid knows the first step and the range of the data; a stand-in knows what follows. */
static bool check_here(bdnk_run *run, Plan *plan) {
    if (!run_start(run))
        return false;
    plan->forecast = forecast_from_ladder(&run->ladder);
    const Lookahead *lookahead = &run->ladder.lookahead;
    const bool changes = lookahead->metric.intervals || lookahead->boundaries.intervals;
    Forecast later;
    Error ignored;
    if (run->team.rank == 0 && (changes || run->freezeout.level) &&
        forecast_steps(&later, &run->problem, &run->initial, plan_ranks(plan), &ignored)) {
        memcpy(plan->forecast.steps, later.steps, sizeof later.steps);
        plan->forecast.end = later.end;
        plan->forecast.elements = later.elements;
        plan->forecast.busiest = later.busiest;
        free(later.model.data);
    }
    return true;
}

static bool check_stand_in(bdnk_run *run, Plan *plan) {
    Forecast *forecast = &plan->forecast;
    if (!forecast_steps(forecast, &run->problem, &run->initial, plan_ranks(plan), &run->error))
        return false;
    text_append(&run->notes, "note: the initial data have been checked on a coarse grid only\n");
    return config_default_rows(&run->problem.config,
                               schedule_row_interval(&run->problem, forecast->typical_dt),
                               &run->error);
}

static bool fits_here(bdnk_run *run, const Plan *plan) {
    Error why;
    if (team_agree(&run->team, ladder_fits(&plan->outline, &why), &why))
        return true;
    text_append(&run->notes, "warning: %s\n", why.message);
    return false;
}

bool run_check(bdnk_run *run, int ranks, FILE *stream) {
    Plan *plan = plan_create(run, ranks > 0 ? ranks : run->team.size);
    bool ok = plan_divide(plan, &run->error);
    if (ok && ranks <= 0 && fits_here(run, plan))
        ok = check_here(run, plan);
    else if (ok)
        ok = on_first_rank(&run->team, check_stand_in(run, plan), &run->error);
    team_say_lines(&run->team, &run->notes);
    if (ok && run->team.rank == 0) {
        const Block finest = largest_block(plan, plan->outline.count - 1);
        forecast_speed(&plan->forecast, &run->problem, &run->initial, &finest);
        describe(plan, stream);
    }
    plan_free(plan);
    return ok;
}
