#include "parallel/team.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/allocate.h"

Team team_create(MPI_Comm comm) {
    Team team;
    MPI_Comm_dup(comm, &team.comm);
    MPI_Comm_set_errhandler(team.comm, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(team.comm, &team.rank);
    MPI_Comm_size(team.comm, &team.size);
    return team;
}

void team_free(Team *team) {
    MPI_Comm_free(&team->comm);
}

bool team_agree(const Team *team, bool ok, Error *error) {
    int first = ok ? team->size : team->rank;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, team->comm);
    if (first == team->size)
        return true;
    MPI_Bcast(error, (int)sizeof *error, MPI_BYTE, first, team->comm);
    return false;
}

void team_sum(const Team *team, double *values, int count) {
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, team->comm);
}

void team_max(const Team *team, double *values, int count) {
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_MAX, team->comm);
}

// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it cannot follow a request between functions
Reduction team_max_begin(const Team *team, double *values, int count) {
    Reduction reduction = {MPI_REQUEST_NULL};
    if (team->size == 1)
        return reduction;
    MPI_Iallreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_MAX, team->comm,
                   &reduction.request);
    /* Open MPI sends nothing until it is next asked for progress. */
    MPI_Request_get_status(reduction.request, &(int){0}, MPI_STATUS_IGNORE);
    return reduction;
}

void team_max_end(Reduction *reduction) {
    MPI_Wait(&reduction->request, MPI_STATUS_IGNORE);
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

uint64_t team_sum_bits(const Team *team, uint64_t value) {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_UINT64_T, MPI_SUM, team->comm);
    return value;
}

void team_pick_largest(const Team *team, double *values, int count) {
    struct {
        double value;
        int rank;
    } largest = {values[0], team->rank};
    MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, team->comm);
    MPI_Bcast(values, count, MPI_DOUBLE, largest.rank, team->comm);
}

double team_sum_on_node(const Team *team, double value) {
    MPI_Comm node;
    MPI_Comm_split_type(team->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, node);
    MPI_Comm_free(&node);
    return value;
}

char *team_share(const Team *team, char *string) {
    int bytes = team->rank == 0 && string ? (int)strlen(string) + 1 : 0;
    MPI_Bcast(&bytes, 1, MPI_INT, 0, team->comm);
    if (team->rank != 0)
        string = bytes ? allocate((size_t)bytes, 1) : NULL;
    if (bytes)
        MPI_Bcast(string, bytes, MPI_CHAR, 0, team->comm);
    return string;
}

void team_say(const Team *team, const char *format, ...) {
    if (team->rank != 0)
        return;
    va_list arguments;
    va_start(arguments, format);
    fputs("bdnk: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
}

void team_say_lines(const Team *team, Text *lines) {
    char *rest;
    for (char *line = lines->data ? strtok_r(lines->data, "\n", &rest) : NULL; line;
         line = strtok_r(NULL, "\n", &rest))
        team_say(team, "%s", line);
    free(lines->data);
    *lines = (Text){0};
}

_Noreturn void team_abort(const Team *team, const char *message) {
    /* If rank 0 has failed too, it ends the job before the others repeat its message. */
    if (team->rank != 0)
        sleep(3);
    fprintf(stderr, "bdnk: error: %s\n", message);
    MPI_Abort(team->comm, STATUS_FAILED);
    _Exit(STATUS_FAILED);
}
