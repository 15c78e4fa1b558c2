/* The ranks of a run, and the reductions among them. Calls that take a Team are collective. */
#pragma once

#include <mpi.h>
#include <stdint.h>

#include "base/text.h"

typedef struct {
    MPI_Comm comm;
    int rank, size;
} Team;

Team team_create(MPI_Comm comm);

/* The `size` ranks from `first` on. The others get a team of the size 0, for team_free alone. */
Team team_part(const Team *team, int first, int size);
void team_free(Team *team);

/* True if `ok` on every rank. Otherwise every rank gets the error of the first that failed, so that
 * all leave together and the message is printed once. */
bool team_agree(const Team *team, bool ok, Error *error);

void team_sum(const Team *team, double *values, int count);
void team_max(const Team *team, double *values, int count);
uint64_t team_sum_bits(const Team *team, uint64_t value);

/* team_max in two halves, with other work or messages between them. Until the end, `values` must
 * be neither touched nor moved. */
typedef struct {
    MPI_Request request;
} Reduction;

Reduction team_max_begin(const Team *team, double *values, int count);
void team_max_end(Reduction *reduction);

/* What a rank sends, or receives: so many values for each of some ranks, one after the other. */
typedef struct {
    int count;
    int *rank;
    uint64_t *length;
    double *values;
} Messages;

/* Only the ranks that have messages for each other take part. */
void team_exchange(const Team *team, const Messages *sent, const Messages *received);

/* Lets the messages that are under way travel: MPI moves long ones only while it is called. Not
 * collective. */
void team_poll(void);

/* Rank 0's values on every rank. */
void team_broadcast(const Team *team, void *values, size_t bytes);

/* Every rank gets the values of the rank whose first value is largest. */
void team_pick_largest(const Team *team, double *values, int count);

/* The sum over the ranks that share this rank's memory. */
double team_sum_on_node(const Team *team, double value);

/* This rank's place among them, from 0. */
int team_rank_on_node(const Team *team);

/* Rank 0's string, or NULL, on every rank. Rank 0 gets its own back; all free the result. */
char *team_share(const Team *team, char *string);

/* Prints "bdnk: " and a line on rank 0's standard error. Not collective. */
void team_say(const Team *team, const char *format, ...) PRINTF_LIKE(2, 3);

/* The same for each line of a text, which is then emptied. */
void team_say_lines(const Team *team, Text *lines);

/* For a failure that other ranks cannot be told of. Not collective. */
_Noreturn void team_abort(const Team *team, const char *message);
