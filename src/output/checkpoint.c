#include "output/checkpoint.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "config/input.h"
#include "io/directory.h"
#include "io/file.h"
#include "io/writer.h"
#include "output/format_1.h"
#include "output/surface.h"

typedef struct {
    char text[48];
} Name;

static Name name_in(const Level *level, const char *prefix, const char *item) {
    Name name;
    snprintf(name.text, sizeof name.text, "level_%d/%s%s", level->depth, prefix, item);
    return name;
}

double checkpoint_bytes(const Ladder *ladder) {
    const Problem *problem = ladder->problem;
    int fields = problem->model.variables * (ladder_keeps_start(ladder) ? 2 : 1);
    return fields * (sizeof(double) * ladder_cells(ladder) + BYTES_PER_DATASET * ladder->count) +
           (problem->eos_table ? (double)strlen(problem->eos_table) : 0);
}

static void write_state(Writer *writer, const Level *level, const char *prefix,
                        const Field *field) {
    Slab slab = slab_of_block(&level->stepper.block);
    Box interior = block_interior(&level->stepper.block);
    double *values = allocate(box_points(&interior), sizeof *values);
    for (int v = 0; v < field->variables; v++) {
        field_pack(field, v, &interior, values);
        writer_slab(writer, name_in(level, prefix, level->problem->model.variable[v].name).text,
                    &slab, values);
    }
    free(values);
}

static void write_contents(Writer *writer, const Output *output, const Ladder *ladder,
                           const Ledger *ledger) {
    const Problem *problem = ladder->problem;
    writer_number(writer, "/", "time", ladder_time(ladder));
    writer_number(writer, "/", "snapshots", output->snapshots);
    writer_number(writer, "/", "velocities", problem->model.space.velocities);
    writer_number(writer, "/", "instruction_set", problem->isa);
    char *input = input_resolved(&problem->config.keys, ONE_JOB);
    writer_text(writer, "input", input);
    free(input);
    if (problem->eos_table)
        writer_text(writer, "eos_table", problem->eos_table);
    writer_values(writer, "snapshot_times", output->snapshot_times, output->snapshots);

    /* HDF5 needs one size from all ranks, whose sums may differ in their last digits. */
    char *record =
        team_share(output->team, output->team->rank ? NULL : string_copy(ledger->text.data));
    writer_text(writer, "ledger", record);
    free(record);
    for (const Level *level = ladder->level; level < ladder->level + ladder->count; level++) {
        write_state(writer, level, "", &level->stepper.state[0]);
        write_state(writer, level, "start_", &level->start);
    }
}

/* The rows that a checkpoint counts as written must be on the disk before it is. */
static bool sync_series(const Output *output, Error *error) {
    char *history = output_path(output, HISTORY_FILE);
    char *convergence = output_path(output, CONVERGENCE_FILE);
    bool ok = file_sync(history, error) && file_sync(convergence, error);
    free(history);
    free(convergence);
    return ok;
}

bool checkpoint_write(const Output *output, const Ladder *ladder, Freezeout *freezeout,
                      const Ledger *ledger, Error *error) {
    if (!on_first_rank(output->team, sync_series(output, error), error))
        return false;
    char *path = output_path(output, CHECKPOINT_FILE);
    double bytes = checkpoint_bytes(ladder) + surface_checkpoint_bytes(freezeout);
    Writer *writer = writer_create(output->team, path, bytes, error);
    free(path);
    if (!writer)
        return false;
    write_contents(writer, output, ladder, ledger);
    surface_save(writer, freezeout);
    return writer_publish(writer, error);
}

bool checkpoint_open(Checkpoint *checkpoint, const char *directory, Error *error) {
    *checkpoint = (Checkpoint){.path = path_join(directory, CHECKPOINT_FILE)};
    const Reader *reader = checkpoint->reader = reader_open(checkpoint->path, error);
    if (!reader || !reader_number(reader, "format_version", &checkpoint->version, error))
        return false;
    if (!(checkpoint->version >= 1 && checkpoint->version <= FORMAT_VERSION))
        return refuse(error,
                      "%s has format_version %g, but bdnk " BDNK_VERSION " reads only 1 to %d: use "
                      "a newer one",
                      checkpoint->path, checkpoint->version, FORMAT_VERSION);
    checkpoint->input = reader_text(reader, "input", error);
    if (checkpoint->input && checkpoint->version == 1) {
        char *stored = checkpoint->input;
        checkpoint->input = format_1_input(stored);
        free(stored);
    }
    return checkpoint->input &&
           reader_number(reader, "velocities", &checkpoint->velocities, error) &&
           reader_number(reader, "instruction_set", &checkpoint->isa, error);
}

void checkpoint_close(Checkpoint *checkpoint) {
    reader_close(checkpoint->reader);
    free(checkpoint->input);
    free(checkpoint->path);
}

char *checkpoint_eos_table(const Checkpoint *checkpoint, Error *error) {
    return reader_text(checkpoint->reader, "eos_table", error);
}

/* Every rank takes part in every sum, whatever it has failed to read. */
static bool read_state(const Reader *reader, const Team *team, const Level *level,
                       const char *prefix, const Field *field, Error *error) {
    Slab slab = slab_of_block(&level->stepper.block);
    Box interior = block_interior(&level->stepper.block);
    double *values = allocate(box_points(&interior), sizeof *values);
    bool ok = true;
    for (int v = 0; v < field->variables; v++) {
        Name name = name_in(level, prefix, level->problem->model.variable[v].name);
        ok = ok && reader_read(reader, name.text, &slab, values, error);
        uint64_t checksum = team_sum_bits(team, slab_checksum(&slab, values));
        ok = ok && reader_verify(reader, name.text, checksum, error);
        field_unpack(field, v, &interior, values);
    }
    free(values);
    return team_agree(team, ok, error);
}

static bool read_snapshot_times(const Reader *reader, Output *output, Error *error) {
    double snapshots;
    if (!reader_number(reader, "snapshots", &snapshots, error))
        return false;
    output->snapshots = (int)snapshots;
    output->snapshot_times = allocate((size_t)output->snapshots, sizeof(double));
    return reader_values(reader, "snapshot_times", output->snapshot_times, output->snapshots,
                         error);
}

bool checkpoint_read(const Checkpoint *checkpoint, Output *output, Ladder *ladder, Ledger *ledger,
                     Error *error) {
    const Reader *reader = checkpoint->reader;
    *ledger =
        (Ledger){.restoring = true,
                 .text.data = checkpoint->version == 1 ? format_1_ledger(reader, ladder, error)
                                                       : reader_text(reader, "ledger", error)};
    bool ok = team_agree(output->team,
                         ledger->text.data && read_snapshot_times(reader, output, error), error);
    for (const Level *level = ladder->level; ok && level < ladder->level + ladder->count; level++)
        ok = read_state(reader, output->team, level, "", &level->stepper.state[0], error) &&
             read_state(reader, output->team, level, "start_", &level->start, error);
    return ok;
}
