#include "output/snapshot.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "config/input.h"
#include "io/directory.h"
#include "io/file.h"
#include "io/writer.h"
#include "output/xdmf.h"
#include "solver/observe.h"

double snapshot_bytes(const Output *output, const Ladder *ladder) {
    const Problem *problem = ladder->problem;
    int arrays = problem->config.grid.axes == 1; /* a lone coordinate is as long as a field */
    for (int f = 0; f < problem->model.observables; f++)
        arrays += output->saved[f];
    return arrays * (sizeof(double) * ladder_cells(ladder) + BYTES_PER_DATASET * ladder->count);
}

/* The ranks at the start of the other axes write this one's coordinates. */
static void write_coordinate(Writer *writer, const char *group, const Level *level, int d) {
    const Block *block = &level->stepper.block;
    const Axis *axis = &block->grid.axis[d];
    bool writes =
        block->size[0] > 0 && block->start[(d + 1) % 3] == 0 && block->start[(d + 2) % 3] == 0;
    Slab slab = slab_of_line(axis->cells, block->start[d], writes ? block->size[d] : 0);
    double *values = allocate(slab_points(&slab), sizeof *values);
    for (int i = 0; i < slab.count[0]; i++)
        values[i] = axis_position(axis, block->start[d] + i);
    const MetricKind *kind = level->problem->model.space.spacetime.kind;
    bool unitless = strstr(kind->unitless, axis_name(axis));
    char *path = path_join(group, axis_name(axis));
    writer_slab(writer, path, &slab, values);
    writer_label(writer, path, "units", unitless ? "1" : kind->is_star ? "Msun" : "GeV^-1");
    free(path);
    free(values);
}

static void write_fields(Writer *writer, const char *group, const Level *level,
                         const Selection *fields) {
    const Block *block = &level->stepper.block;
    const Field *gathered = block->size[0] > 0 ? level_gather(level, fields) : NULL;
    for (int k = 0; k < fields->count; k++) {
        const Observable *field = &level->problem->model.observable[fields->field[k]];
        char *path = path_join(group, field->name);
        writer_field(writer, path, block, gathered, k);
        writer_label(writer, path, "units", field->units);
        free(path);
    }
}

/* A few fields at a time, since all at once would take more memory than the solver itself. */
static void write_level(Writer *writer, const char *group, const Level *level, const bool *saved) {
    const Block *block = &level->stepper.block;
    const Model *model = &level->problem->model;
    for (int d = 0; d < block->grid.axes; d++)
        write_coordinate(writer, group, level, d);
    for (int f = 0; f < model->observables;) {
        Selection fields = {0};
        for (; f < model->observables && fields.count < model->transported; f++)
            if (saved[f])
                selection_add(&fields, model, f);
        if (fields.count > 0)
            write_fields(writer, group, level, &fields);
    }
    writer_number(writer, group, "time", level->t);
}

static void write_layers(Writer *writer, const Grid *grid) {
    for (const Axis *axis = grid->axis; axis < grid->axis + grid->axes; axis++)
        for (int side = LOWER; side <= UPPER; side++) {
            char *name = string_format("absorbing_%s", edge_name(axis, side));
            if (axis->boundary[side] == ABSORBING)
                writer_number(writer, "/", name, axis->layer_width);
            free(name);
        }
}

bool snapshot_write(const Output *output, const Ladder *ladder, const char *name, Error *error) {
    const Problem *problem = ladder->problem;
    char *path = output_path(output, name);
    Writer *writer = writer_create(output->team, path, snapshot_bytes(output, ladder), error);
    free(path);
    if (!writer)
        return false;
    writer_label(writer, "/", "equations", problem->model.kind->name);
    writer_label(writer, "/", "metric", problem->model.space.spacetime.kind->name);
    write_layers(writer, &problem->config.grid);
    char *input = input_resolved(&problem->config.keys, OF_JOB);
    writer_text(writer, "input", input);
    free(input);
    for (int depth = 0; depth < ladder->count; depth++) {
        if (depth < ladder->count - 1 && !level_lives(&ladder->level[depth]))
            continue;
        char *group = string_format("/level_%d", depth);
        write_level(writer, depth == ladder->count - 1 ? "/" : group, &ladder->level[depth],
                    output->saved);
        free(group);
    }
    return writer_publish(writer, error);
}

static bool write_index(const Output *output, const Ladder *ladder, Error *error) {
    const Model *model = &ladder->problem->model;
    const char *fields[MAX_SLOTS];
    int count = 0;
    for (int f = 0; f < model->observables; f++)
        if (output->saved[f])
            fields[count++] = model->observable[f].name;
    char *place = output_place(output);
    bool ok = xdmf_write(place, &ladder_finest(ladder)->stepper.block.grid, output->snapshot_times,
                         output->snapshots, fields, count, error);
    free(place);
    return ok;
}

bool snapshot_index_write(const Output *output, const Ladder *ladder, Error *error) {
    return on_first_rank(output->team, write_index(output, ladder, error), error);
}

bool snapshot_append(Output *output, const Ladder *ladder, Error *error) {
    enum { INDEX_EVERY = 100 }; /* a long index is rewritten less often */
    char *name = string_format(SNAPSHOT_FILE, output->snapshots);
    bool ok = snapshot_write(output, ladder, name, error);
    free(name);
    if (!ok)
        return false;
    output->snapshot_times =
        reallocate(output->snapshot_times, (size_t)output->snapshots + 1, sizeof(double));
    output->snapshot_times[output->snapshots++] = ladder_time(ladder);
    return output->snapshots % (1 + output->snapshots / INDEX_EVERY) != 0 ||
           snapshot_index_write(output, ladder, error);
}
