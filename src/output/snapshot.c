/* snapshot_*.h5 and their index, snapshots.xdmf. */
#include <stdlib.h>

#include "base/allocate.h"
#include "config/options.h"
#include "driver/run.h"
#include "io/directory.h"
#include "io/file.h"
#include "io/writer.h"
#include "output/xdmf.h"

double snapshot_bytes(const bdnk_run *run) {
    int arrays = run->problem.config.grid.axes == 1; /* a lone coordinate is as long as a field */
    for (int f = 0; f < run->problem.model.observables; f++)
        arrays += run->problem.saved[f];
    return arrays * (sizeof(double) * run_cells(run) + 1024 * run->ladder.count);
}

static void write_array(Writer *writer, const char *group, const char *name, const char *units,
                        const Slab *slab, const double *values) {
    char *path = path_join(group, name);
    writer_slab(writer, path, slab, values);
    writer_label(writer, path, "units", units);
    free(path);
}

/* The ranks at the start of the other axes write this one's coordinates. */
static void write_coordinate(Writer *writer, const char *group, const Level *level, int d,
                             double *values) {
    const Block *block = &level->stepper.block;
    const Axis *axis = &block->grid.axis[d];
    bool writes = block->start[(d + 1) % 3] == 0 && block->start[(d + 2) % 3] == 0;
    Slab slab = slab_of_line(axis->cells, block->start[d], writes ? block->size[d] : 0);
    for (int i = 0; i < block->size[d]; i++)
        values[i] = axis_position(axis, block->start[d] + i);
    bool unitless = strstr(level->problem->model.physics.spacetime.kind->unitless, axis_name(axis));
    write_array(writer, group, axis_name(axis), unitless ? "1" : "GeV^-1", &slab, values);
}

static void write_level(Writer *writer, const char *group, const Level *level) {
    const Block *block = &level->stepper.block;
    const Model *model = &level->problem->model;
    Slab slab = slab_of_block(block);
    Box interior = block_interior(block);
    double *values = allocate(box_points(&interior), sizeof *values);
    for (int d = 0; d < block->grid.axes; d++)
        write_coordinate(writer, group, level, d, values);
    for (int f = 0; f < model->observables; f++)
        if (level->problem->saved[f]) {
            field_pack(&level->observed, f, &interior, values);
            write_array(writer, group, model->observable[f].name, model->observable[f].units, &slab,
                        values);
        }
    writer_number(writer, group, "time", level->t);
    free(values);
}

bool snapshot_write(bdnk_run *run, const char *name, Error *error) {
    const Problem *problem = &run->problem;
    char *path = path_join(run->directory, name);
    Writer *writer = writer_create(&run->team, path, snapshot_bytes(run), error);
    free(path);
    if (!writer)
        return false;
    writer_label(writer, "/", "equations", problem_word(problem, "model.equations"));
    writer_label(writer, "/", "metric", problem->model.physics.spacetime.kind->name);
    char *input = config_resolved(&problem->config, OF_JOB);
    writer_text(writer, "input", input);
    free(input);
    for (int depth = 0; depth < run->ladder.count; depth++) {
        char *group = string_format("/level_%d", depth);
        write_level(writer, depth == run->ladder.count - 1 ? "/" : group,
                    &run->ladder.level[depth]);
        free(group);
    }
    return writer_publish(writer, error);
}

static bool write_index(bdnk_run *run) {
    const Model *model = &run->problem.model;
    const char *fields[SLOTS];
    int count = 0;
    for (int f = 0; f < model->observables; f++)
        if (run->problem.saved[f])
            fields[count++] = model->observable[f].name;
    char *text = xdmf_index(&ladder_finest(&run->ladder)->stepper.block.grid,
                            run->record.snapshot_times, run->record.snapshots, fields, count);
    char *path = path_join(run->directory, XDMF_FILE);
    bool ok = file_replace(path, text, &run->error);
    free(path);
    free(text);
    return ok;
}

bool snapshot_index_write(bdnk_run *run) {
    return run->record.snapshots == 0 || on_first_rank(run, write_index(run));
}
