/* From an input file or a checkpoint to a run that is ready to step. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "driver/run.h"
#include "io/directory.h"
#include "io/file.h"
#include "tables/text_file.h"

void run_print_notes(bdnk_run *run) {
    char *rest;
    for (char *line = run->notes.data ? strtok_r(run->notes.data, "\n", &rest) : NULL; line;
         line = strtok_r(NULL, "\n", &rest))
        team_say(&run->team, "%s", line);
    free(run->notes.data);
    run->notes = (Text){0};
}

bool run_configure(bdnk_run *run, const char *text, const char *name, int count,
                   const char *const overrides[]) {
    Settings settings = {0};
    Text warnings = {0};
    bool ok = settings_parse(&settings, text, name, &run->error) &&
              settings_override(&settings, count, overrides, run->resumed, &run->error) &&
              config_create(&run->problem.config, &settings, &warnings, &run->error);
    if (warnings.data && !run->resumed)
        text_append(&run->notes, "%s", warnings.data);
    free(warnings.data);
    settings_free(&settings);
    run->problem.initial.config = &run->problem.config;
    return ok;
}

bool run_build(bdnk_run *run, bool transverse_flow) {
    bool built =
        problem_build(&run->problem, &run->team, transverse_flow, &run->notes, &run->error);
    return team_agree(&run->team, built, &run->error) &&
           ladder_create(&run->ladder, &run->problem, &run->team, &run->error);
}

/* The input's name without its directory and .ini. It must not be the input's own path. */
static char *default_directory(const char *input) {
    const char *name = strrchr(input, '/') ? strrchr(input, '/') + 1 : input;
    int stem = (int)strlen(name) - (int)strlen(".ini");
    if (stem > 0 && strcasecmp(name + stem, ".ini") == 0)
        return string_format("%.*s", stem, name);
    return string_format("%s.out", name);
}

bool run_open(bdnk_run *run, const char *input, int count, const char *const overrides[]) {
    const Team *team = &run->team;
    Problem *problem = &run->problem;
    char *text = team->rank == 0 ? text_file_read(input, MAX_INPUT_BYTES, &run->error) : NULL;
    text = team_share(team, text);
    bool ok = on_first_rank(run, text != NULL) &&
              team_agree(team, run_configure(run, text, input, count, overrides), &run->error);
    free(text);
    if (!ok)
        return false;
    run->directory = problem->config.directory ? string_copy(problem->config.directory)
                                               : default_directory(input);
    ok = problem_read_files(problem, team, &run->notes, &run->error) &&
         run_build(run, initial_data_is_transverse(&problem->initial)) &&
         ladder_start(&run->ladder, &run->notes, &run->error);
    initial_file_close(problem->initial.file);
    problem->initial.file = NULL;
    return ok && ladder_admit(&run->ladder, &problem->model.physics.fluid, &run->error);
}

static bool has_checkpoint(const char *directory, Error *error) {
    char *path = path_join(directory, CHECKPOINT_FILE);
    bool found = file_exists(path);
    free(path);
    return found || refuse(error,
                           "there is no " CHECKPOINT_FILE " in %s: `bdnk resume` takes the "
                           "directory of a run that has started",
                           directory);
}

bool run_resume(bdnk_run *run, const char *directory, int count, const char *const overrides[]) {
    run->resumed = true;
    run->directory = string_copy(directory);
    return on_first_rank(run, has_checkpoint(directory, &run->error) &&
                                  directory_lock(directory, &run->lock, &run->error)) &&
           checkpoint_read(run, count, overrides) &&
           ladder_admit(&run->ladder, &run->problem.model.physics.fluid, &run->error);
}
