#include "output/checkpoint.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "config/input.h"
#include "io/directory.h"
#include "io/file.h"
#include "io/writer.h"
#include "output/format_1.h"
#include "output/history.h"
#include "output/surface.h"

typedef struct {
    char text[48];
} Name;

static Name name_in(const Level *level, const char *prefix, const char *item) {
    Name name;
    snprintf(name.text, sizeof name.text, "level_%d/%s%s", level->depth, prefix, item);
    return name;
}

/* Every rank counts the same variables, whether or not it holds any of the level. */
static int start_variables(const Ladder *ladder) {
    return ladder_keeps_start(ladder) ? ladder->problem->model.variables : 0;
}

double checkpoint_bytes(const Ladder *ladder, double elements) {
    const Problem *problem = ladder->problem;
    const int fields = problem->model.variables + start_variables(ladder);
    return fields * (sizeof(double) * ladder_cells(ladder) + BYTES_PER_DATASET * ladder->count) +
           surface_checkpoint_bytes(problem, elements) +
           (problem->eos_table ? (double)strlen(problem->eos_table) : 0);
}

static void write_state(Writer *writer, const Level *level, const char *prefix, const Field *field,
                        int variables) {
    for (int v = 0; v < variables; v++)
        writer_field(writer, name_in(level, prefix, level->problem->model.variable[v].name).text,
                     &level->stepper.block, field, v);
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
        write_state(writer, level, "", &level->stepper.state[0], problem->model.variables);
        write_state(writer, level, "start_", &level->start, start_variables(ladder));
    }
}

bool checkpoint_write(const Output *output, const Ladder *ladder, Freezeout *freezeout,
                      const Ledger *ledger, Error *error) {
    /* The rows that a checkpoint counts as written must be on the disk before it is. */
    if (!history_sync(output, ladder, error))
        return false;
    char *path = output_path(output, CHECKPOINT_FILE);
    double bytes = checkpoint_bytes(ladder, surface_elements(freezeout));
    Writer *writer = writer_create(output->team, path, bytes, error);
    free(path);
    if (!writer)
        return false;
    write_contents(writer, output, ladder, ledger);
    surface_save(writer, freezeout);
    return writer_publish(writer, error);
}

/* Rank 0 reads it for all. */
static char *share_text(const Reader *reader, const Team *team, const char *name, Error *error) {
    char *text = team->rank == 0 ? reader_text(reader, name, error) : NULL;
    return on_first_rank(team, text != NULL, error) ? team_share(team, text) : NULL;
}

static bool read_header(Checkpoint *checkpoint, Error *error) {
    const Reader *reader = checkpoint->reader = reader_open(checkpoint->path, error);
    if (!reader || !reader_number(reader, "format_version", &checkpoint->version, error))
        return false;
    if (!(checkpoint->version >= 1 && checkpoint->version <= FORMAT_VERSION))
        return refuse(error,
                      "%s has format_version %g, but bdnk " BDNK_VERSION " reads only 1 to %d: use "
                      "a newer one",
                      checkpoint->path, checkpoint->version, FORMAT_VERSION);
    return reader_number(reader, "velocities", &checkpoint->velocities, error) &&
           reader_number(reader, "instruction_set", &checkpoint->isa, error);
}

bool checkpoint_open(Checkpoint *checkpoint, const Team *team, const char *directory,
                     Error *error) {
    *checkpoint = (Checkpoint){.path = path_join(directory, CHECKPOINT_FILE)};
    if (!team_agree(team, read_header(checkpoint, error), error))
        return false;
    checkpoint->input = share_text(checkpoint->reader, team, "input", error);
    if (checkpoint->input && checkpoint->version == 1) {
        char *stored = checkpoint->input;
        checkpoint->input = format_1_input(stored);
        free(stored);
    }
    return checkpoint->input != NULL;
}

void checkpoint_close(Checkpoint *checkpoint) {
    reader_close(checkpoint->reader);
    free(checkpoint->input);
    free(checkpoint->path);
}

char *checkpoint_eos_table(const Checkpoint *checkpoint, const Team *team, Error *error) {
    return share_text(checkpoint->reader, team, "eos_table", error);
}

static bool is_absent(const Reader *reader, const Team *team, const char *dataset) {
    Slab whole;
    Error ignored;
    return team_sum_bits(team, reader_shape(reader, dataset, &whole, &ignored)) == 0;
}

static bool read_state(const Reader *reader, const Team *team, const Level *level,
                       const char *prefix, const Field *field, int variables, Error *error) {
    bool ok = true;
    for (int v = 0; ok && v < variables; v++) {
        const Variable *variable = &level->problem->model.variable[v];
        const Name name = name_in(level, prefix, variable->name);
        ok = (variable->optional && is_absent(reader, team, name.text)) ||
             reader_field(reader, team, name.text, &level->stepper.block, field, v, error);
    }
    return ok;
}

static bool read_snapshot_times(const Reader *reader, Output *output, Error *error) {
    const Team *team = output->team;
    double snapshots;
    if (!team_agree(team, reader_number(reader, "snapshots", &snapshots, error), error))
        return false;
    const int count = output->snapshots = (int)snapshots;
    double *times = output->snapshot_times = allocate((size_t)count, sizeof *times);
    if (!on_first_rank(team, reader_values(reader, "snapshot_times", times, count, error), error))
        return false;
    team_broadcast(team, times, (size_t)count * sizeof *times);
    return true;
}

bool checkpoint_read(const Checkpoint *checkpoint, Output *output, Ladder *ladder, Ledger *ledger,
                     Error *error) {
    const Reader *reader = checkpoint->reader;
    const Team *team = output->team;
    char *text = team->rank > 0             ? NULL
                 : checkpoint->version == 1 ? format_1_ledger(reader, ladder, error)
                                            : reader_text(reader, "ledger", error);
    *ledger = (Ledger){.restoring = true, .text.data = team_share(team, text)};
    bool ok =
        on_first_rank(team, text != NULL, error) && read_snapshot_times(reader, output, error);
    for (const Level *level = ladder->level; ok && level < ladder->level + ladder->count; level++)
        ok = read_state(reader, team, level, "", &level->stepper.state[0],
                        ladder->problem->model.variables, error) &&
             read_state(reader, team, level, "start_", &level->start, start_variables(ladder),
                        error);
    return ok;
}
