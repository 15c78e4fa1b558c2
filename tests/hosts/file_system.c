/* Preloaded into a program, this imitates the cluster file system that $FILE_SYSTEM names:
 *
 *     no_locks     every lock fails, as on Lustre without its flock option
 *     local_flock  flock excludes nobody, as between two nodes of GPFS; fcntl works
 *     local_locks  neither kind excludes anybody, as between two nodes of Lustre with localflock
 *     only_flock   fcntl's locks fail; flock works
 *     stale_names  for ranks other than 0, a temporary name keeps the first file that they opened
 *                  under it, as in the name cache of NFS. The cache is the directory $NAME_CACHE.
 */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for F_OFD_SETLK
#endif
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

#pragma GCC visibility push(default)

static bool is(const char *kind) {
    const char *chosen = getenv("FILE_SYSTEM");
    return chosen && strcmp(chosen, kind) == 0;
}

/* MPI's own files, in memory or in its session directory, are on the node. */
static bool is_shared(int file) {
    char link[32], path[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    return readlink(link, path, sizeof path - 1) > 0 &&
           (strstr(path, ".h5") || strstr(path, "/.lock"));
}

static int unsupported(void) {
    errno = ENOSYS;
    return -1;
}

int flock(int file, int operation) {
    if (is("no_locks") && is_shared(file))
        return unsupported();
    if ((is("local_flock") || is("local_locks")) && is_shared(file))
        return 0;
    return (int)syscall(SYS_flock, file, operation);
}

int fcntl(int file, int command, ...) {
    va_list rest;
    va_start(rest, command);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    bool locks = command == F_SETLK || command == F_SETLKW || command == F_OFD_SETLK ||
                 command == F_OFD_SETLKW;
    if (locks && (is("no_locks") || is("only_flock")) && is_shared(file))
        return unsupported();
    if (locks && is("local_locks") && is_shared(file))
        return 0;
    return (int)syscall(SYS_fcntl, file, command, argument);
}

int fcntl64(int file, int command, ...) __attribute__((alias("fcntl")));

int open(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    unsigned mode = flags & O_CREAT ? va_arg(rest, unsigned) : 0;
    va_end(rest);
    const char *rank = getenv("OMPI_COMM_WORLD_RANK"), *name = strrchr(path, '/');
    char cached[PATH_MAX];
    if (is("stale_names") && rank && strcmp(rank, "0") != 0 && name && strstr(name, ".tmp")) {
        snprintf(cached, sizeof cached, "%s%s", getenv("NAME_CACHE"), name);
        if (link(path, cached) == 0 || errno == EEXIST)
            path = cached;
    }
    return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

int open64(const char *path, int flags, ...) __attribute__((alias("open")));

#pragma GCC visibility pop
