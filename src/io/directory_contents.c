/* Which files in a directory are a run's, and their removal. */
#include "io/directory.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/allocate.h"
#include "base/text.h"
#include "io/file.h"
#include "io/reader.h"

/* What a name in the directory is to a run. */
typedef struct {
    bool ours, unfinished;
    int snapshot;      /* its number, or -1 */
    const char *start; /* of a text file */
} Role;

static Role role_of(const char *entry) {
    static const char *const files[][2] = {
        {CHECKPOINT_FILE, NULL},       {FAILURE_FILE, NULL},
        {HISTORY_FILE, HISTORY_START}, {CONVERGENCE_FILE, CONVERGENCE_START},
        {SUMMARY_FILE, SUMMARY_START}, {XDMF_FILE, XDMF_START},
        {SURFACE_FILE, NULL}};
    char name[32];
    if (path_is_unfinished(entry))
        return (Role){.ours = true, .unfinished = true, .snapshot = -1};
    for (int i = 0; i < COUNT_OF(files); i++)
        if (strcmp(entry, files[i][0]) == 0)
            return (Role){.ours = true, .snapshot = -1, .start = files[i][1]};
    const char *digits = strrchr(entry, '_');
    const int number = digits ? (int)strtol(digits + 1, NULL, 10) : -1;
    snprintf(name, sizeof name, LEVEL_HISTORY_FILE, number);
    if (number >= 0 && strcmp(entry, name) == 0)
        return (Role){.ours = true, .snapshot = -1, .start = HISTORY_START};
    snprintf(name, sizeof name, SNAPSHOT_FILE, number);
    return (Role){.ours = number >= 0 && strcmp(entry, name) == 0, .snapshot = number};
}

/* A file may have one of our names by chance. An HDF5 file too damaged to open counts as ours. */
static bool was_written_by_us(const char *path, Role role) {
    const char *start = role.start ? role.start : "\211HDF";
    char head[64] = "";
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    size_t length = fread(head, 1, strlen(start), file);
    bool matches = !ferror(file) && memcmp(head, start, length) == 0;
    fclose(file);
    Error ignored;
    Reader *reader = matches && !role.start ? reader_open(path, &ignored) : NULL;
    if (reader)
        matches = reader_has_attribute(reader, "format_version");
    reader_close(reader);
    return matches;
}

static bool same_file(const char *a, const char *b) {
    struct stat one, other;
    return b && stat(a, &one) == 0 && stat(b, &other) == 0 && one.st_dev == other.st_dev &&
           one.st_ino == other.st_ino;
}

typedef bool Visitor(const char *path, Role role, const void *context, Error *error);

/* Visits every file that has one of our names. */
static bool visit(const char *path, Visitor *visitor, const void *context, Error *error) {
    struct dirent **entries;
    int count = scandir(path, &entries, NULL, alphasort);
    if (count < 0)
        return fail(error, "cannot read the directory %s: %s", path, strerror(errno));
    bool ok = true;
    for (int i = 0; i < count; i++) {
        Role role = role_of(entries[i]->d_name);
        char *file = path_join(path, entries[i]->d_name);
        ok = ok && (!role.ours || visitor(file, role, context, error));
        free(file);
        free(entries[i]);
    }
    free(entries);
    return ok;
}

static bool holds(const char *directory, const char *name) {
    char *path = path_join(directory, name);
    bool found = file_exists(path);
    free(path);
    return found;
}

/* A run that failed before its first checkpoint has left at most a summary, which says so. */
static bool is_no_result(const char *path, Role role, const void *context, Error *error) {
    (void)context, (void)error;
    bool summary = role.start && strcmp(role.start, SUMMARY_START) == 0;
    char *text = summary ? file_contents(path) : NULL;
    bool failed = text && strstr(text, "\"status\": \"failed\"");
    free(text);
    return role.unfinished || failed;
}

static bool holds_results(const char *directory) {
    Error ignored;
    return file_exists(directory) && !visit(directory, is_no_result, NULL, &ignored);
}

bool directory_can_resume(const char *path, Error *error) {
    if (holds(path, CHECKPOINT_FILE))
        return true;
    const char *advice =
        !holds(path, LOCK_FILE) ? "`bdnk resume` takes the directory of a run that has started"
        : holds_results(path)   ? "start again with `bdnk run --overwrite`, or in another directory"
                                : "the run ended before its first one, so start it with `bdnk run`";
    return refuse(error, "there is no " CHECKPOINT_FILE " in %s: %s", path, advice);
}

typedef struct {
    const char *directory, *const *inputs;
    bool overwrite;
} Clearing;

static bool may_remove(const char *path, Role role, const void *context, Error *error) {
    const Clearing *clearing = context;
    if (role.unfinished)
        return true;
    if (same_file(path, clearing->inputs[0]) || same_file(path, clearing->inputs[1]))
        return refuse(error,
                      "the run would replace its own input %s: choose another "
                      "output.directory",
                      path);
    if (!was_written_by_us(path, role))
        return refuse(error,
                      "%s was not written by bdnk, and is in the way: move it, or choose "
                      "another output.directory",
                      path);
    return clearing->overwrite ||
           refuse(error,
                  "%s already holds a run%s choose another output.directory, or replace it with "
                  "--overwrite",
                  clearing->directory,
                  holds(clearing->directory, CHECKPOINT_FILE) ? ": continue it with `bdnk resume`,"
                                                              : ", without a checkpoint:");
}

static bool remove_file(const char *path, Role role, const void *context, Error *error) {
    (void)role, (void)context;
    return unlink(path) == 0 || errno == ENOENT ||
           fail(error, "cannot remove %s: %s", path, strerror(errno));
}

static bool remove_named(const char *directory, const char *name, Error *error) {
    char *path = path_join(directory, name);
    bool removed = remove_file(path, (Role){0}, NULL, error);
    free(path);
    return removed;
}

/* What `bdnk-tools spectra` has made of the surface. A table is known by its header, and a figure
 * by its table, which therefore goes last. */
static bool remove_hadrons(const char *directory, Error *error) {
    static const char spectra[] = "species,pT,spectrum,v2,";
    static const struct {
        const char *name, *table, *header;
    } files[] = {{"spectra.png", "spectra.csv", spectra},
                 {"spectra.pdf", "spectra.csv", spectra},
                 {"spectra.svg", "spectra.csv", spectra},
                 {"spectra.csv", "spectra.csv", spectra},
                 {"flow.csv", "flow.csv", "species,dN_dy,mean_pT,"},
                 {"rapidity.csv", "rapidity.csv", "species,y,dN_dy,"},
                 {"hadrons.json", "hadrons.json", "{\"("}};
    bool ok = true;
    for (int i = 0; ok && i < COUNT_OF(files); i++) {
        char *table = path_join(directory, files[i].table);
        ok = !was_written_by_us(table, (Role){.start = files[i].header}) ||
             remove_named(directory, files[i].name, error);
        free(table);
    }
    return ok;
}

/* The summary and the checkpoint go first: what a kill leaves is not taken for a whole run. */
bool directory_clear(Directory *directory, bool overwrite, const char *const inputs[2],
                     Error *error) {
    char *path = directory_path(directory);
    Clearing clearing = {path, inputs, overwrite || !holds_results(path)};
    bool ok = visit(path, may_remove, &clearing, error);
    if (ok)
        directory_sign(directory);
    ok = ok && remove_named(path, SUMMARY_FILE, error) &&
         remove_named(path, CHECKPOINT_FILE, error) && remove_hadrons(path, error) &&
         visit(path, remove_file, NULL, error);
    free(path);
    return ok;
}

static bool remove_if_later(const char *path, Role role, const void *first, Error *error) {
    bool later = role.snapshot >= *(const int *)first && was_written_by_us(path, role);
    return !(role.unfinished || later) || remove_file(path, role, NULL, error);
}

bool directory_rewind(Directory *directory, int first, Error *error) {
    char *path = directory_path(directory);
    directory_sign(directory);
    bool ok = remove_named(path, SUMMARY_FILE, error) && remove_named(path, FAILURE_FILE, error) &&
              remove_hadrons(path, error) && remove_named(path, SURFACE_FILE, error) &&
              visit(path, remove_if_later, &first, error);
    free(path);
    return ok;
}
