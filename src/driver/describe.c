/* What `bdnk check` prints: the resolved input, and as comments what to expect of it. */
#include <math.h>
#include <stdlib.h>

#include "config/input.h"
#include "driver/run.h"
#include "driver/schedule.h"
#include "output/checkpoint.h"
#include "output/snapshot.h"

static void describe_model(const bdnk_run *run, FILE *stream) {
    const Model *model = &run->problem.model;
    fprintf(stream, "# kernel: %s, %s, %d variable%s\n", model->kernels.name,
            isa_names[run->problem.isa], model->variables, model->variables > 1 ? "s" : "");
    Text text = {0};
    if (model->kind->describe)
        model->kind->describe(model, &text);
    fputs(text.data ? text.data : "", stream);
    free(text.data);
}

static const char *const limits[] = {[BY_CFL] = "scheme.cfl",
                                     [BY_SOURCES] = "the sources",
                                     [BY_MAX_DT] = "time.max_dt",
                                     [BY_METRIC] = "the metric",
                                     [BY_BOUNDARIES] = "the boundaries"};

static void describe_level(const Level *level, FILE *stream) {
    const Grid *grid = &level->stepper.block.grid;
    double span = level->problem->config.end - level->t;
    fprintf(stream, "# level %d: %.0f cells, spacing", level->depth, grid_cells(grid));
    for (int d = 0; d < grid->axes; d++)
        fprintf(stream, "%s %.6g", d ? " x" : "", axis_spacing(&grid->axis[d]));
    fprintf(stream, ", first dt = %.4g (set by %s), %.0f steps at that dt\n", level->longest_step,
            limits[level_allowance(level, level->consensus.bounds).limit],
            fmax(1, ceil(span / level->longest_step)));
}

void run_describe(const bdnk_run *run, FILE *stream) {
    const Problem *problem = &run->problem;
    const Block *block = &run->ladder.partition.block;
    char *input = input_resolved(&problem->config.keys, 0);
    fprintf(stream, "%s\n", input);
    free(input);
    describe_model(run, stream);
    for (int depth = 0; depth < run->ladder.count; depth++)
        describe_level(&run->ladder.level[depth], stream);
    fprintf(stream, "# ranks: at most %.0f\n", partition_most_ranks(&block->grid, block->halo));
    fprintf(stream, "# memory: %.1f MB per rank on %d rank%s, beyond start-up\n",
            ladder_bytes(&run->ladder, run->ladder.partition.ranks) / 1e6, run->team.size,
            run->team.size > 1 ? "s" : "");
    const double snapshot = snapshot_bytes(&run->output, &run->ladder);
    const double checkpoint = checkpoint_bytes(&run->ladder);
    int snapshots = schedule_snapshots(&problem->config);
    fprintf(stream, "# disk: %.1f MB, for %d snapshots of %.1f MB and two checkpoints of %.1f MB\n",
            (snapshots * snapshot + 2 * checkpoint) / 1e6, snapshots, snapshot / 1e6,
            checkpoint / 1e6);
}
