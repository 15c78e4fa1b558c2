#include "io/directory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/allocate.h"
#include "base/text.h"
#include "io/file.h"
#include "io/reader.h"

bool directory_create(const char *path, Error *error) {
    char *prefix = string_format("%s/", path);
    int cause = 0;
    for (char *slash = strchr(prefix + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (cause == 0 && !file_exists(prefix) && mkdir(prefix, 0777) != 0 && errno != EEXIST)
            cause = errno;
        *slash = '/';
    }
    if (cause == 0 && access(prefix, F_OK) != 0)
        cause = errno;
    free(prefix);
    return cause == 0 ||
           fail(error, "cannot create the output directory %s: %s", path, strerror(cause));
}

/* The ranks of a job that was just killed may take a moment to die. */
static int wait_for_lock(int file) {
    enum { TRIES = 40, MICROSECONDS = 50000 };
    for (int try = 1; flock(file, LOCK_EX | LOCK_NB) != 0; try++) {
        if (errno != EWOULDBLOCK || try == TRIES)
            return errno;
        usleep(MICROSECONDS);
    }
    return 0;
}

bool directory_lock(const char *path, int *lock, Error *error) {
    char *name = path_join(path, ".lock");
    *lock = open(name, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    int cause = errno;
    free(name);
    if (*lock < 0)
        return fail(error, "cannot write in the directory %s: %s", path, strerror(cause));
    cause = wait_for_lock(*lock);
    if (cause != 0) {
        close(*lock);
        *lock = -1;
    }
    return cause != EWOULDBLOCK ||
           refuse(error, "the directory %s is locked: another job is running in it", path);
}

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
        {SUMMARY_FILE, SUMMARY_START}, {XDMF_FILE, XDMF_START}};
    char name[32] = "", snapshot[32];
    size_t length = strlen(entry), suffix = strlen(UNFINISHED);
    Role role = {.snapshot = -1};
    role.unfinished = length > suffix && strcmp(entry + length - suffix, UNFINISHED) == 0;
    if (length < sizeof name)
        memcpy(name, entry, length - (role.unfinished ? suffix : 0));
    for (int i = 0; i < COUNT_OF(files); i++)
        if (strcmp(name, files[i][0]) == 0)
            return (Role){true, role.unfinished, -1, files[i][1]};
    int number = (int)strtol(name + strlen("snapshot_"), NULL, 10);
    snprintf(snapshot, sizeof snapshot, SNAPSHOT_FILE, number);
    return strcmp(name, snapshot) == 0 ? (Role){true, role.unfinished, number, NULL} : role;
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
                  "%s already holds a run: continue it with `bdnk resume`, choose another "
                  "output.directory, or replace it with --overwrite",
                  clearing->directory);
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

/* The summary and the checkpoint go first: what a kill leaves is not taken for a whole run. */
bool directory_clear(const char *path, bool overwrite, const char *const inputs[2], Error *error) {
    return visit(path, may_remove, &(Clearing){path, inputs, overwrite}, error) &&
           remove_named(path, SUMMARY_FILE, error) && remove_named(path, CHECKPOINT_FILE, error) &&
           visit(path, remove_file, NULL, error);
}

static bool remove_if_later(const char *path, Role role, const void *first, Error *error) {
    bool later = role.snapshot >= *(const int *)first && was_written_by_us(path, role);
    return !(role.unfinished || later) || remove_file(path, role, NULL, error);
}

bool directory_rewind(const char *path, int first, Error *error) {
    return remove_named(path, SUMMARY_FILE, error) && remove_named(path, FAILURE_FILE, error) &&
           visit(path, remove_if_later, &first, error);
}
