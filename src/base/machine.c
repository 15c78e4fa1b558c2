#include "base/machine.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/text.h"

/* What follows `label` on the first line of a file that has it; to be freed. NULL if none has. */
static char *text_after(const char *path, const char *label) {
    FILE *file = fopen(path, "r");
    char line[4096], *found = NULL;
    while (file && !found && fgets(line, sizeof line, file))
        if (strstr(line, label))
            found = string_copy(string_trim(strstr(line, label) + strlen(label)));
    if (file)
        fclose(file);
    return found;
}

static double number_after(const char *path, const char *label, double otherwise) {
    char *text = text_after(path, label), *end = text;
    double value = text ? strtod(text, &end) : 0;
    bool found = end != text;
    free(text);
    return found ? value : otherwise;
}

/* The tightest limit on this process's control group or on any above it. */
static double group_limit(const char *label, const char *mount, const char *file) {
    char *group = text_after("/proc/self/cgroup", label);
    double limit = INFINITY;
    for (char *end = group ? group + strlen(group) : NULL; end; end = strrchr(group, '/')) {
        *end = '\0';
        char *path = string_format("%s%s/%s", mount, group, file);
        limit = fmin(limit, number_after(path, "", INFINITY));
        free(path);
    }
    free(group);
    return limit;
}

double machine_free_bytes(void) {
    double node = 1024 * number_after("/proc/meminfo", "MemAvailable:", INFINITY);
    return fmin(node,
                fmin(group_limit("0::", "/sys/fs/cgroup", "memory.max"),
                     group_limit(":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes")));
}

double machine_process_free_bytes(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return (double)limit.rlim_cur - 1024 * number_after("/proc/self/status", "VmSize:", 0);
}

/* Not getrusage, whose figure starts from that of the process that launched this one. */
double machine_peak_bytes(void) {
    return 1024 * number_after("/proc/self/status", "VmHWM:", NAN);
}

/* mpirun hands its ranks a pipe, so it is its own standard error that tells. */
bool machine_has_terminal(void) {
    if (isatty(STDERR_FILENO))
        return true;
    char link[64], target[64] = "";
    snprintf(link, sizeof link, "/proc/%ld/fd/2", (long)getppid());
    return getenv("OMPI_COMM_WORLD_SIZE") && readlink(link, target, sizeof target - 1) > 0 &&
           (strstr(target, "/dev/pts/") == target || strstr(target, "/dev/tty") == target);
}
