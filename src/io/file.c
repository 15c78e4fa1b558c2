#include "io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "base/allocate.h"
#include "base/text.h"

char *path_join(const char *directory, const char *name) {
    if (name[0] == '/' || strcmp(directory, ".") == 0)
        return string_copy(name);
    size_t length = strlen(directory);
    return string_format("%s%s%s", directory, length && directory[length - 1] == '/' ? "" : "/",
                         name);
}

char *path_directory(const char *path) {
    char *copy = string_copy(path), *directory = string_copy(dirname(copy));
    free(copy);
    return directory;
}

char *path_absolute(const char *path) {
    char *here = realpath(".", NULL), *absolute = path_join(here ? here : ".", path);
    free(here);
    return absolute;
}

#define UNFINISHED_MARK ".bdnk-"
#define UNFINISHED_END ".tmp"
enum { WORD_DIGITS = 16 };

/* The clock and the process stand in where the system gives no random bits. */
char *unique_word(void) {
    uint64_t bits = 0;
    int source = open("/dev/urandom", O_RDONLY | O_CLOEXEC);
    if (source < 0 || read(source, &bits, sizeof bits) != sizeof bits) {
        struct timespec now;
        clock_gettime(CLOCK_REALTIME, &now);
        bits = ((uint64_t)now.tv_sec << 30 | (uint64_t)now.tv_nsec) ^ (uint64_t)getpid() << 42;
    }
    if (source >= 0)
        close(source);
    return string_format("%0*" PRIx64, WORD_DIGITS, bits);
}

char *path_unfinished(const char *path) {
    char *word = unique_word();
    char *unfinished = string_format("%s" UNFINISHED_MARK "%s" UNFINISHED_END, path, word);
    free(word);
    return unfinished;
}

bool path_is_unfinished(const char *path) {
    size_t mark = strlen(UNFINISHED_MARK), suffix = mark + WORD_DIGITS + strlen(UNFINISHED_END);
    if (strlen(path) <= suffix)
        return false;
    const char *end = path + strlen(path) - suffix;
    return strncmp(end, UNFINISHED_MARK, mark) == 0 &&
           strspn(end + mark, "0123456789abcdef") == WORD_DIGITS &&
           strcmp(end + mark + WORD_DIGITS, UNFINISHED_END) == 0;
}

bool file_exists(const char *path) {
    return access(path, F_OK) == 0;
}

char *file_contents(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file)
        return NULL;
    struct stat status;
    size_t size = fstat(fileno(file), &status) == 0 ? (size_t)status.st_size : 0;
    char *text = allocate(size + 1, 1);
    if (fread(text, 1, size, file) < size) {
        free(text);
        text = NULL;
    }
    fclose(file);
    return text;
}

static bool cannot_write(const char *path, int cause, Error *error) {
    return fail(error, "cannot write %s: %s", path, strerror(cause));
}

/* Each of these returns 0 or an errno. */
static int write_all(int file, const char *text) {
    for (size_t left = strlen(text); left > 0;) {
        ssize_t written = write(file, text, left);
        if (written < 0 && errno != EINTR)
            return errno;
        text += written > 0 ? written : 0;
        left -= written > 0 ? (size_t)written : 0;
    }
    return 0;
}

static int sync_path(const char *path) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return errno;
    int cause = fsync(file) == 0 || errno == EINVAL ? 0 : errno;
    close(file);
    return cause;
}

bool file_sync(const char *path, Error *error) {
    int cause = sync_path(path);
    return cause == 0 || cause == ENOENT || cannot_write(path, cause, error);
}

bool file_publish(const char *unfinished, const char *path, Error *error) {
    char *directory = path_directory(path);
    int cause = sync_path(unfinished);
    if (cause == 0 && rename(unfinished, path) != 0)
        cause = errno;
    if (cause == 0)
        sync_path(directory); /* not every file system can */
    else
        unlink(unfinished);
    free(directory);
    return cause == 0 || cannot_write(path, cause, error);
}

static int append(const char *path, const char *text) {
    int file = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (file < 0)
        return errno;
    off_t before = lseek(file, 0, SEEK_END);
    int cause = write_all(file, text);
    if (cause != 0 && ftruncate(file, before) != 0)
        cause = errno;
    if (close(file) != 0 && cause == 0)
        cause = errno;
    return cause;
}

bool file_append(const char *path, const char *text, Error *error) {
    int cause = append(path, text);
    return cause == 0 || cannot_write(path, cause, error);
}

bool file_replace(const char *path, const char *text, Error *error) {
    char *unfinished = path_unfinished(path);
    int cause = append(unfinished, text);
    if (cause != 0)
        unlink(unfinished);
    bool ok = cause == 0 ? file_publish(unfinished, path, error) : cannot_write(path, cause, error);
    free(unfinished);
    return ok;
}

/* The system call itself: where a file system lacks it, posix_fallocate would write every block. */
static int reserve(int file, double bytes) {
#ifdef SYS_fallocate
    if (syscall(SYS_fallocate, file, 0, (off_t)0, (off_t)bytes) != 0)
        return errno == ENOSPC || errno == EDQUOT || errno == EFBIG ? errno : 0;
#endif
    return 0;
}

bool file_probe(const char *path, double bytes, Error *error) {
    char *trial = path_unfinished(path);
    int file = open(trial, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    int cause = file < 0 ? errno : reserve(file, bytes);
    if (file >= 0) {
        close(file);
        unlink(trial);
    }
    free(trial);
    return cause == 0 ||
           fail(error, "cannot write %s, of %.3g MB: %s", path, bytes / 1e6, strerror(cause));
}
