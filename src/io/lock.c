/* There are two kinds of lock. Those of fcntl hold across the nodes of GPFS, where those of flock
 * do not; other file systems have only flock. So a job takes both, and yields to either. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for F_OFD_SETLK
#endif
#include "io/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

static LockResult result_of(int status) {
    if (status == 0)
        return LOCK_HELD;
    return errno == EWOULDBLOCK || errno == EACCES ? LOCK_BUSY : LOCK_UNSUPPORTED;
}

/* A lock that belongs to the descriptor outlasts the closing of others on the same file. */
static LockResult take_record_lock(int file) {
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
#ifdef F_OFD_SETLK
    int status = fcntl(file, F_OFD_SETLK, &whole);
    if (status == 0 || errno != EINVAL)
        return result_of(status);
#endif
    return result_of(fcntl(file, F_SETLK, &whole));
}

/* Where a file system makes one kind out of the other, a job's two locks could exclude each other.
 * So flock is asked first and released, and then held only if it can be. */
static LockResult try_lock(int file) {
    if (result_of(flock(file, LOCK_EX | LOCK_NB)) == LOCK_BUSY)
        return LOCK_BUSY;
    flock(file, LOCK_UN);
    LockResult record = take_record_lock(file);
    if (record == LOCK_BUSY)
        return LOCK_BUSY;
    LockResult whole = result_of(flock(file, LOCK_EX | LOCK_NB));
    return record == LOCK_HELD ? LOCK_HELD : whole;
}

/* The ranks of a job that was just killed may take a moment to die. */
LockResult lock_take(int file) {
    enum { TRIES = 40, MICROSECONDS = 50000 };
    LockResult result = try_lock(file);
    for (int try = 1; result == LOCK_BUSY && try < TRIES; try++) {
        usleep(MICROSECONDS);
        result = try_lock(file);
    }
    return result;
}
