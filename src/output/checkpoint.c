/* checkpoint.h5: all that a run needs to go on, on any number of ranks. */
#include <math.h>
#include <stdlib.h>

#include "base/allocate.h"
#include "config/options.h"
#include "driver/run.h"
#include "driver/schedule.h"
#include "io/directory.h"
#include "io/file.h"
#include "io/reader.h"
#include "io/writer.h"

/* These structs are stored as arrays. To change one is to change the format's version. */
_Static_assert(sizeof(Validity) == 27 * sizeof(double), "the layout of \"validity\"");

typedef struct {
    double t, dt, steps, outflow[4];
} Clock;

#define DOUBLES(object) (double *)&(object), (int)(sizeof(object) / sizeof(double))

typedef struct {
    char text[48];
} Name;

static Name name_in(const Level *level, const char *prefix, const char *item) {
    Name name;
    snprintf(name.text, sizeof name.text, "level_%d/%s%s", level->depth, prefix, item);
    return name;
}

double checkpoint_bytes(const bdnk_run *run) {
    const Problem *problem = &run->problem;
    int fields = problem->model.variables * (run->ladder.level[0].start.memory ? 2 : 1);
    return fields * (sizeof(double) * run_cells(run) + 1024 * run->ladder.count) +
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

static void write_level(Writer *writer, const Team *team, const Level *level) {
    Clock clock = {level->t, level->dt, level->steps, {0}};
    memcpy(clock.outflow, level->stepper.outflow, sizeof clock.outflow);
    team_sum(team, clock.outflow, 4);
    writer_values(writer, name_in(level, "", "clock").text, DOUBLES(clock));
    write_state(writer, level, "", &level->stepper.state[0]);
    write_state(writer, level, "start_", &level->start);
}

static void write_contents(Writer *writer, bdnk_run *run) {
    const Problem *problem = &run->problem;
    Record *record = &run->record;
    writer_number(writer, "/", "time", run_time(run));
    writer_number(writer, "/", "last_output", record->last_output);
    writer_number(writer, "/", "last_row", record->last_row);
    writer_number(writer, "/", "snapshots", record->snapshots);
    writer_number(writer, "/", "velocities", problem->model.physics.velocities);
    writer_number(writer, "/", "instruction_set", problem->isa);
    char *input = config_resolved(&problem->config, ONE_JOB);
    writer_text(writer, "input", input);
    free(input);
    if (problem->eos_table)
        writer_text(writer, "eos_table", problem->eos_table);
    writer_values(writer, "snapshot_times", record->snapshot_times, record->snapshots);
    writer_values(writer, "initial_total", record->initial_total, 4);
    writer_values(writer, "validity", DOUBLES(record->validity));
    for (int depth = 0; depth < run->ladder.count; depth++)
        write_level(writer, &run->team, &run->ladder.level[depth]);
}

/* The rows that a checkpoint counts as written must be on the disk before it is. */
static bool sync_series(bdnk_run *run) {
    char *history = path_join(run->directory, HISTORY_FILE);
    char *convergence = path_join(run->directory, CONVERGENCE_FILE);
    bool ok = file_sync(history, &run->error) && file_sync(convergence, &run->error);
    free(history);
    free(convergence);
    return ok;
}

bool checkpoint_write(bdnk_run *run) {
    if (!on_first_rank(run, sync_series(run)))
        return false;
    char *path = path_join(run->directory, CHECKPOINT_FILE);
    Writer *writer = writer_create(&run->team, path, checkpoint_bytes(run), &run->error);
    free(path);
    if (!writer)
        return false;
    write_contents(writer, run);
    return writer_publish(writer, &run->error);
}

/* Every rank takes part in every sum, whatever it has failed to read. */
static bool read_state(const Reader *reader, bdnk_run *run, const Level *level, const char *prefix,
                       const Field *field) {
    Slab slab = slab_of_block(&level->stepper.block);
    Box interior = block_interior(&level->stepper.block);
    double *values = allocate(box_points(&interior), sizeof *values);
    bool ok = true;
    for (int v = 0; v < field->variables; v++) {
        Name name = name_in(level, prefix, level->problem->model.variable[v].name);
        ok = ok && reader_read(reader, name.text, &slab, values, &run->error);
        uint64_t checksum = team_sum_bits(&run->team, slab_checksum(&slab, values));
        ok = ok && reader_verify(reader, name.text, checksum, &run->error);
        field_unpack(field, v, &interior, values);
    }
    free(values);
    return team_agree(&run->team, ok, &run->error);
}

static bool read_level(const Reader *reader, bdnk_run *run, Level *level) {
    Clock clock = {0};
    bool ok = reader_values(reader, name_in(level, "", "clock").text, DOUBLES(clock), &run->error);
    level->t = clock.t;
    level->dt = clock.dt;
    level->steps = clock.steps;
    if (run->team.rank == 0)
        memcpy(level->stepper.outflow, clock.outflow, sizeof clock.outflow);
    return team_agree(&run->team, ok, &run->error) &&
           read_state(reader, run, level, "", &level->stepper.state[0]) &&
           read_state(reader, run, level, "start_", &level->start);
}

static bool read_record(const Reader *reader, Record *record, Error *error) {
    double snapshots;
    if (!reader_number(reader, "last_output", &record->last_output, error) ||
        !reader_number(reader, "last_row", &record->last_row, error) ||
        !reader_number(reader, "snapshots", &snapshots, error))
        return false;
    record->snapshots = (int)snapshots;
    record->snapshot_times = allocate((size_t)record->snapshots, sizeof(double));
    return reader_values(reader, "snapshot_times", record->snapshot_times, record->snapshots,
                         error) &&
           reader_values(reader, "initial_total", record->initial_total, 4, error) &&
           reader_values(reader, "validity", DOUBLES(record->validity), error);
}

static bool check_version(const Reader *reader, const char *path, Error *error) {
    double version;
    if (!reader_number(reader, "format_version", &version, error))
        return false;
    return version == FORMAT_VERSION ||
           refuse(error,
                  "%s has format_version %g, but bdnk " BDNK_VERSION " reads only %d: use a "
                  "newer one",
                  path, version, FORMAT_VERSION);
}

static bool read_input(const Reader *reader, const char *path, bdnk_run *run, int count,
                       const char *const overrides[]) {
    char *input = reader_text(reader, "input", &run->error);
    bool ok = input && run_configure(run, input, path, count, overrides);
    free(input);
    if (!ok || !option_find("eos.file")->applies(&run->problem.config))
        return ok;
    run->problem.eos_table = reader_text(reader, "eos_table", &run->error);
    return run->problem.eos_table != NULL;
}

static bool check_end(bdnk_run *run) {
    const Config *config = &run->problem.config;
    double reached = run_reached(run);
    if (config->end >= reached || same_time(config, config->end, reached))
        return true;
    error_set(&run->error, STATUS_BAD_INPUT, "the run has already reached t = %g", reached);
    return config_blame(config, "time.end", &run->error);
}

bool checkpoint_read(bdnk_run *run, int count, const char *const overrides[]) {
    Error *error = &run->error;
    char *path = path_join(run->directory, CHECKPOINT_FILE);
    Reader *reader = reader_open(path, error);
    double velocities = 0, isa = 0;
    bool ok = reader && check_version(reader, path, error) &&
              read_input(reader, path, run, count, overrides) &&
              read_record(reader, &run->record, error) &&
              reader_number(reader, "velocities", &velocities, error) &&
              reader_number(reader, "instruction_set", &isa, error);
    ok = team_agree(&run->team, ok, error) &&
         run_build(run, velocities > run->problem.config.grid.axes);
    for (int depth = 0; ok && depth < run->ladder.count; depth++)
        ok = read_level(reader, run, &run->ladder.level[depth]);
    if (ok && (Isa)isa != run->problem.isa)
        text_append(&run->notes,
                    "note: the run goes on with another instruction set, %s, so its "
                    "round-off will differ\n",
                    isa_names[run->problem.isa]);
    reader_close(reader);
    free(path);
    return ok && check_end(run);
}
