/* What `bdnk check` prints: the resolved input, and as comments what to expect of it. */
#include <math.h>
#include <stdlib.h>

#include "config/options.h"
#include "driver/run.h"
#include "driver/schedule.h"

static void describe_model(const bdnk_run *run, FILE *stream) {
    const Model *model = &run->problem.model;
    const Fluid *fluid = &model->physics.fluid;
    fprintf(stream, "# kernel: %s, %s, %d variable%s\n", model->kernels.name,
            isa_names[run->problem.isa], model->variables, model->variables > 1 ? "s" : "");
    if (model->physics.equations != BDNK)
        return;
    double T = fluid->used.high, cs2 = eos_at(fluid->eos, T).cs2;
    fprintf(stream, "# frame: a1 = %.6g, a2 = %.6g; causal and stable at T = %.6g to %.6g GeV\n",
            fluid->frame.a1, fluid->frame.a2, fluid->used.low, T);
    fprintf(stream, "# speeds at T = %.6g GeV: c+ = %.6f, c- = %.6f, sound = %.6f\n", T,
            frame_c_plus(fluid->frame, cs2), frame_c_minus(fluid->frame, cs2), sqrt(cs2));
}

static void describe_level(const Level *level, FILE *stream) {
    const Grid *grid = &level->stepper.block.grid;
    double span = level->problem->config.end - level->t;
    fprintf(stream, "# level %d: %.0f cells, spacing", level->depth, grid_cells(grid));
    for (int d = 0; d < grid->axes; d++)
        fprintf(stream, "%s %.6g", d ? " x" : "", axis_spacing(&grid->axis[d]));
    fprintf(stream, ", first dt = %.4g (set by %s), %.0f steps at that dt\n", level->longest_step,
            level->limit, fmax(1, ceil(span / level->longest_step)));
}

void run_describe(const bdnk_run *run, FILE *stream) {
    const Problem *problem = &run->problem;
    const Block *block = &run->ladder.partition.block;
    char *input = config_resolved(&problem->config, 0);
    fprintf(stream, "%s\n", input);
    free(input);
    describe_model(run, stream);
    for (int depth = 0; depth < run->ladder.count; depth++)
        describe_level(&run->ladder.level[depth], stream);
    fprintf(stream, "# ranks: at most %.0f\n", partition_most_ranks(&block->grid, block->halo));
    fprintf(stream, "# memory: %.1f MB per rank on %d rank%s, beyond start-up\n",
            ladder_bytes(problem, block) / 1e6, run->team.size, run->team.size > 1 ? "s" : "");
    int snapshots = schedule_snapshots(&problem->config);
    fprintf(stream, "# disk: %.1f MB, for %d snapshots of %.1f MB and two checkpoints of %.1f MB\n",
            (snapshots * snapshot_bytes(run) + 2 * checkpoint_bytes(run)) / 1e6, snapshots,
            snapshot_bytes(run) / 1e6, checkpoint_bytes(run) / 1e6);
}
