#include "io/directory.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/allocate.h"
#include "base/text.h"
#include "io/file.h"
#include "io/lock.h"

struct Directory {
    char *name;      /* as the user gave it */
    int descriptor;  /* of the directory itself, which keeps its identity under any name */
    int lock;        /* of LOCK_FILE, on rank 0 */
    bool locked;     /* false where the file system has no locks */
    char *signature; /* what this job has written into LOCK_FILE, or NULL */
};

static bool create(const char *path, Error *error) {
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

static int open_directory(const char *path) {
    return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

static bool cannot_write_in(const Directory *directory, Error *error) {
    return fail(error, "cannot write in the directory %s: %s", directory->name, strerror(errno));
}

static bool take_lock(Directory *directory, Error *error) {
    directory->descriptor = open_directory(directory->name);
    if (directory->descriptor >= 0)
        directory->lock =
            openat(directory->descriptor, LOCK_FILE, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (directory->lock < 0)
        return cannot_write_in(directory, error);
    LockResult result = lock_take(directory->lock);
    directory->locked = result == LOCK_HELD;
    return result != LOCK_BUSY ||
           refuse(error, "the directory %s is locked: another job is running in it",
                  directory->name);
}

/* A node may remember for a while that a name did not exist, or what it was before. Opening the
 * parent makes NFS look again. */
static bool find_witness(Directory *directory, const char *witness) {
    enum { TRIES = 30, MICROSECONDS = 100000 };
    for (int try = 0; try < TRIES; try++) {
        directory->descriptor = open_directory(directory->name);
        if (directory->descriptor >= 0 && faccessat(directory->descriptor, witness, F_OK, 0) == 0)
            return true;
        char *parent = path_directory(directory->name);
        int descriptors[] = {directory->descriptor, open_directory(parent)};
        for (int i = 0; i < COUNT_OF(descriptors); i++)
            if (descriptors[i] >= 0)
                close(descriptors[i]);
        free(parent);
        usleep(MICROSECONDS);
    }
    directory->descriptor = -1;
    return false;
}

static bool is_seen_by_all(Directory *directory, const Team *team, const char *witness,
                           Error *error) {
    bool seen = team->rank == 0 || find_witness(directory, witness);
    double seeing = seen;
    team_sum(team, &seeing, 1);
    char host[MPI_MAX_PROCESSOR_NAME] = "";
    MPI_Get_processor_name(host, &(int){0});
    return team_agree(team,
                      seen || refuse(error,
                                     "only %.0f of the %d ranks can see the directory %s; rank %d, "
                                     "on %s, cannot. Use a file system that all nodes share",
                                     seeing, team->size, directory->name, team->rank, host),
                      error);
}

/* Each node may have a directory of its own under the same name, as in /tmp. So the other ranks
 * look for a new file of rank 0's. */
static bool share(Directory *directory, const Team *team, Error *error) {
    char *witness = team_share(team, team->rank == 0 ? path_unfinished(LOCK_FILE) : NULL);
    int file = team->rank == 0
                   ? openat(directory->descriptor, witness, O_WRONLY | O_CREAT | O_CLOEXEC, 0666)
                   : -1;
    bool ok = team_agree(team, team->rank != 0 || file >= 0 || cannot_write_in(directory, error),
                         error) &&
              is_seen_by_all(directory, team, witness, error);
    if (file >= 0) {
        close(file);
        unlinkat(directory->descriptor, witness, 0);
    }
    free(witness);
    return ok;
}

Directory *directory_open(const Team *team, const char *path, Error *error) {
    Directory *directory = allocate(1, sizeof *directory);
    *directory = (Directory){.name = string_copy(path), .descriptor = -1, .lock = -1};
    bool ok = team->rank != 0 || (create(path, error) && take_lock(directory, error));
    if (!team_agree(team, ok, error) || (team->size > 1 && !share(directory, team, error))) {
        directory_close(directory);
        return NULL;
    }
    if (!directory->locked)
        team_say(team,
                 "warning: the file system of %s has no locks: see to it that no other job "
                 "writes there",
                 path);
    return directory;
}

void directory_close(Directory *directory) {
    if (!directory)
        return;
    if (directory->lock >= 0)
        close(directory->lock);
    if (directory->descriptor >= 0)
        close(directory->descriptor);
    free(directory->signature);
    free(directory->name);
    free(directory);
}

static bool leads_to(const char *path, int descriptor) {
    struct stat named, held;
    return path && stat(path, &named) == 0 && fstat(descriptor, &held) == 0 &&
           named.st_dev == held.st_dev && named.st_ino == held.st_ino;
}

char *directory_path(const Directory *directory) {
    if (leads_to(directory->name, directory->descriptor))
        return string_copy(directory->name);
    char *link = string_format("/proc/self/fd/%d", directory->descriptor);
    char *moved = realpath(link, NULL);
    bool known = leads_to(moved, directory->descriptor);
    free(known ? link : moved);
    return known ? moved : link;
}

static char *directory_file(const Directory *directory, const char *name) {
    char *path = directory_path(directory), *file = path_join(path, name);
    free(path);
    return file;
}

/* A full disk may have no room even for this. The first checkpoint will say so. */
void directory_sign(Directory *directory) {
    char *signature = unique_word();
    ssize_t length = (ssize_t)strlen(signature);
    if (pwrite(directory->lock, signature, (size_t)length, 0) == length) {
        fsync(directory->lock);
        directory->signature = signature;
    } else {
        free(signature);
    }
}

/* The file is opened anew, since only that makes NFS show another node's write. */
bool directory_is_ours(const Directory *directory, Error *error) {
    struct stat status;
    if (fstat(directory->descriptor, &status) == 0 ? status.st_nlink == 0 : errno == ESTALE)
        return fail(error, "the directory %s has been removed", directory->name);
    char *path = directory_file(directory, LOCK_FILE), *found = file_contents(path);
    bool taken = directory->signature && found && found[0] &&
                 strncmp(found, directory->signature, strlen(directory->signature)) != 0;
    free(found);
    free(path);
    return !taken || fail(error,
                          "another job has started in %s, where the lock did not keep it out. This "
                          "job leaves the directory to it",
                          directory->name);
}

double directory_free_bytes(const Directory *directory) {
    struct statvfs space;
    if (fstatvfs(directory->descriptor, &space) != 0 || space.f_blocks == 0)
        return INFINITY;
    return (double)space.f_bavail * (double)space.f_frsize;
}
