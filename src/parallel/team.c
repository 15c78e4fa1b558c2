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

Team team_part(const Team *team, int first, int size) {
    const int rank = team->rank - first;
    const bool within = rank >= 0 && rank < size;
    Team part = {.rank = rank, .size = within ? size : 0};
    MPI_Comm_split(team->comm, within ? 0 : MPI_UNDEFINED, rank, &part.comm);
    return part;
}

void team_free(Team *team) {
    if (team->size > 0)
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

enum { PIECE = 1 << 20 }; /* the most values in one call of MPI, which counts in an int */

/* Returns the number of requests, and starts them unless `requests` is NULL. */
static int begin_messages(const Team *team, const Messages *messages, bool sending,
                          MPI_Request *requests) {
    double *values = messages->values;
    int count = 0;
    for (int m = 0; m < messages->count; m++)
        for (uint64_t left = messages->length[m]; left > 0; count++) {
            const int piece = left < PIECE ? (int)left : PIECE, rank = messages->rank[m];
            if (requests && sending)
                MPI_Isend(values, piece, MPI_DOUBLE, rank, 0, team->comm, &requests[count]);
            else if (requests)
                MPI_Irecv(values, piece, MPI_DOUBLE, rank, 0, team->comm, &requests[count]);
            values += piece;
            left -= (uint64_t)piece;
        }
    return count;
}

void team_exchange(const Team *team, const Messages *sent, const Messages *received) {
    const int count =
        begin_messages(team, received, false, NULL) + begin_messages(team, sent, true, NULL);
    MPI_Request *requests = allocate((size_t)count, sizeof(MPI_Request));
    begin_messages(team, sent, true, requests + begin_messages(team, received, false, requests));
    MPI_Waitall(count, requests, MPI_STATUSES_IGNORE);
    free(requests);
}

void team_poll(void) {
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_SELF, &(int){0}, MPI_STATUS_IGNORE);
}

void team_broadcast(const Team *team, void *values, size_t bytes) {
    const size_t piece = PIECE * sizeof(double);
    for (size_t at = 0; at < bytes; at += piece)
        MPI_Bcast((char *)values + at, (int)(bytes - at < piece ? bytes - at : piece), MPI_BYTE, 0,
                  team->comm);
}

void team_pick_largest(const Team *team, double *values, int count) {
    struct {
        double value;
        int rank;
    } largest = {values[0], team->rank};
    MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, team->comm);
    MPI_Bcast(values, count, MPI_DOUBLE, largest.rank, team->comm);
}

static MPI_Comm node_of(const Team *team) {
    MPI_Comm node;
    MPI_Comm_split_type(team->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    return node;
}

double team_sum_on_node(const Team *team, double value) {
    MPI_Comm node = node_of(team);
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, node);
    MPI_Comm_free(&node);
    return value;
}

int team_rank_on_node(const Team *team) {
    int rank;
    MPI_Comm node = node_of(team);
    MPI_Comm_rank(node, &rank);
    MPI_Comm_free(&node);
    return rank;
}

char *team_share(const Team *team, char *string) {
    size_t bytes = team->rank == 0 && string ? strlen(string) + 1 : 0;
    team_broadcast(team, &bytes, sizeof bytes);
    if (team->rank != 0)
        string = bytes ? allocate(bytes, 1) : NULL;
    team_broadcast(team, string, bytes);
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
