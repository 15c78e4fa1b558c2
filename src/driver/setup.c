/* From an input file or a checkpoint to a run that is ready to step. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"
#include "base/machine.h"
#include "config/input.h"
#include "driver/run.h"
#include "driver/schedule.h"
#include "initial/audit.h"
#include "initial/initial_keys.h"
#include "initial/start.h"
#include "io/directory.h"
#include "output/checkpoint.h"
#include "output/surface.h"
#include "solver/user_fields.h"
#include "tables/text_file.h"

Catalogue run_catalogue(void) {
    static const KeySet *const sets[] = {&initial_keys,     &freezeout_keys,  &validity_keys,
                                         &convergence_keys, &user_field_keys, NULL};
    return config_catalogue(sets);
}

bdnk_run *run_create(MPI_Comm comm) {
    bdnk_run *run = allocate(1, sizeof *run);
    run->cost.opened = MPI_Wtime();
    run->cost.startup_bytes = machine_peak_bytes();
    run->team = team_create(comm);
    run->output = (Output){.team = &run->team, .last_output = NAN};
    analysis_create(&run->analysis);
    return run;
}

void run_free(bdnk_run *run) {
    if (run->last_words.data)
        team_say(&run->team, "%.*s", (int)run->last_words.length - 1, run->last_words.data);
    free(run->last_words.data);
    freezeout_free(&run->freezeout);
    ladder_free(&run->ladder);
    user_fields_free(&run->problem.model);
    problem_free(&run->problem);
    output_free(&run->output);
    team_free(&run->team);
    free(run->notes.data);
    free(run);
}

void run_keep(bdnk_run *run, Ledger *ledger) {
    ledger_keep(ledger, &run->output.last_output, "last_output");
    analysis_keep(&run->analysis, &run->ladder, ledger);
    freezeout_keep(&run->freezeout, ledger);
    for (int depth = 0; depth < run->ladder.count; depth++)
        level_keep(&run->ladder.level[depth], ledger);
}

/* The config of an input's text and the command line's keys. Collective, unless resuming. */
static bool configure(bdnk_run *run, const char *text, const char *name, int count,
                      const char *const overrides[]) {
    const Catalogue catalogue = run_catalogue();
    Config *config = &run->problem.config;
    Settings settings = {0};
    bool ok = input_parse(&catalogue, text, name, &settings, &run->error) &&
              input_override(&catalogue, count, overrides, run->resumed, &settings, &run->error) &&
              (run->resumed || initial_data_propose_grid(&run->initial, &catalogue, &settings,
                                                         &run->team, &run->notes, &run->error)) &&
              config_create(config, &catalogue, &settings, &run->error);
    if (ok && !run->resumed)
        keys_warn_unused(&config->keys, &run->notes);
    if (ok)
        run->units =
            (MessageUnits){(UnitSystem)keys_index(&config->keys, "output.message_units"),
                           spacetime_from_keys(&config->keys, &config->grid).kind->unitless};
    message_units_use(run->units);
    settings_free(&settings);
    run->initial.config = config;
    return ok;
}

static bool build_problem(bdnk_run *run, bool transverse_flow) {
    bool built =
        problem_build(&run->problem, &run->team, transverse_flow, &run->notes, &run->error) &&
        user_fields_add(&run->problem.model, &run->problem.config.keys, &run->error) &&
        fields_from_key(&run->problem, "output.fields", run->output.saved, &run->error) &&
        convergence_choose_fields(&run->problem, run->analysis.compared, &run->error);
    run->initial.eos = run->problem.eos;
    return team_agree(&run->team, built, &run->error);
}

static bool build_levels(bdnk_run *run) {
    return ladder_create(&run->ladder, &run->problem, initial_boundary(&run->initial), &run->team,
                         &run->error) &&
           freezeout_create(&run->freezeout, &run->ladder, &run->error);
}

/* The input's name without its directory and .ini. It must not be the input's own path. */
static char *default_directory(const char *input) {
    const char *name = strrchr(input, '/') ? strrchr(input, '/') + 1 : input;
    int stem = (int)strlen(name) - (int)strlen(".ini");
    if (stem > 0 && strcasecmp(name + stem, ".ini") == 0)
        return string_format("%.*s", stem, name);
    return string_format("%s.out", name);
}

bool run_read(bdnk_run *run, const char *input, int count, const char *const overrides[]) {
    const Team *team = &run->team;
    Error *error = &run->error;
    char *text = team->rank == 0 ? text_file_read(input, MAX_INPUT_BYTES, error) : NULL;
    text = team_share(team, text);
    bool ok = on_first_rank(team, text != NULL, error) &&
              team_agree(team, configure(run, text, input, count, overrides), error);
    free(text);
    if (!ok)
        return false;
    const char *directory = keys_text(&run->problem.config.keys, "output.directory");
    run->output.directory = directory ? string_copy(directory) : default_directory(input);
    return problem_read_files(&run->problem, team, error) &&
           initial_data_open(&run->initial, team, &run->notes, error) &&
           build_problem(run, initial_data_is_transverse(&run->initial));
}

bool run_start(bdnk_run *run) {
    const Grid *grid = &run->problem.config.grid;
    Ladder *ladder = &run->ladder;
    return build_levels(run) && initial_start(&run->initial, ladder, &run->notes, &run->error) &&
           ladder_admit(ladder, &run->problem.model, &run->error) &&
           initial_audit(&run->initial, ladder, &run->notes, &run->error) &&
           config_default_rows(
               &run->problem.config,
               schedule_row_interval(&run->problem, ladder_typical_step(ladder, grid)),
               &run->error);
}

bool run_open(bdnk_run *run, const char *input, int count, const char *const overrides[]) {
    bool ok = run_read(run, input, count, overrides) && run_start(run);
    initial_data_close(&run->initial);
    return ok;
}

/* A resumed run may shorten its steps, and not lengthen them; and it may change its device. */
static bool check_changes(bdnk_run *run, const Checkpoint *checkpoint) {
    static const char *const limits[] = {"scheme.cfl", "time.max_dt"};
    const Catalogue catalogue = run_catalogue();
    const Keys *keys = &run->problem.config.keys;
    Settings settings = {0};
    Config stored = {0};
    bool ok =
        input_parse(&catalogue, checkpoint->input, checkpoint->path, &settings, &run->error) &&
        config_create(&stored, &catalogue, &settings, &run->error);
    for (size_t i = 0; ok && i < sizeof limits / sizeof *limits; i++) {
        double before = keys_number(&stored.keys, limits[i]);
        ok = keys_number(keys, limits[i]) <= before ||
             refuse_key(keys, limits[i], &run->error, "a resumed run may only lower it, from %g",
                        before);
    }
    if (ok && keys_index(keys, "scheme.device") != keys_index(&stored.keys, "scheme.device"))
        text_append(
            &run->notes,
            "note: the run goes on with another scheme.device, so its round-off will differ\n");
    config_free(&stored);
    settings_free(&settings);
    return ok;
}

static bool restore_input(bdnk_run *run, const Checkpoint *checkpoint, int count,
                          const char *const overrides[]) {
    const bool ok = configure(run, checkpoint->input, checkpoint->path, count, overrides) &&
                    check_changes(run, checkpoint);
    if (!team_agree(&run->team, ok, &run->error))
        return false;
    if (!keys_apply(&run->problem.config.keys, "eos.file"))
        return true;
    run->problem.eos_table = checkpoint_eos_table(checkpoint, &run->team, &run->error);
    return run->problem.eos_table != NULL;
}

static bool restore_state(bdnk_run *run, const Checkpoint *checkpoint) {
    Ledger ledger;
    bool ok = checkpoint_read(checkpoint, &run->output, &run->ladder, &ledger, &run->error) &&
              surface_restore(checkpoint->reader, &run->freezeout, &run->error);
    if (ok)
        run_keep(run, &ledger);
    free(ledger.text.data);
    if (ok && (Isa)checkpoint->isa != run->problem.isa)
        text_append(&run->notes,
                    "note: the run goes on with another instruction set, %s, so its "
                    "round-off will differ\n",
                    isa_names[run->problem.isa]);
    return ok;
}

static bool check_end(bdnk_run *run) {
    const Config *config = &run->problem.config;
    double reached = ladder_reached(&run->ladder);
    return config->end >= reached || same_time(config, config->end, reached) ||
           refuse_key(&config->keys, "time.end", &run->error, "the run has already reached t = %s",
                      shown('t', reached).text);
}

bool run_resume(bdnk_run *run, const char *directory, int count, const char *const overrides[]) {
    Error *error = &run->error;
    run->resumed = true;
    run->output.directory = string_copy(directory);
    if (!on_first_rank(&run->team, directory_can_resume(directory, error), error) ||
        !output_hold(&run->output, error))
        return false;
    Checkpoint checkpoint;
    bool ok = checkpoint_open(&checkpoint, &run->team, directory, error) &&
              restore_input(run, &checkpoint, count, overrides) &&
              build_problem(run, checkpoint.velocities > run->problem.config.grid.axes) &&
              build_levels(run) && restore_state(run, &checkpoint);
    checkpoint_close(&checkpoint);
    return ok && check_end(run) && ladder_admit(&run->ladder, &run->problem.model, error);
}
