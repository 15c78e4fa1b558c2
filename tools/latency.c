/* Imitates a network's latency between the ranks of one machine, for benchmarks:
 *
 *     mpirun -x LD_PRELOAD=build/libbdnk_latency.so -x BDNK_LATENCY_US=20 -n 2 bdnk run ...
 *
 * A sender notes the time in shared memory, and the receiver's wait does not return until the
 * latency has passed since then. So work done in the meantime hides it, as on a network. A
 * reduction over P ranks takes log2 P latencies, rounded up, after the last rank has joined it.
 *
 * This covers the messages of a time step: the persistent requests by which PETSc sends halos, and
 * MPI_Allreduce and MPI_Iallreduce over all ranks. */
#include <math.h>
#include <mpi.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#pragma GCC visibility push(default)

enum { MAX_REQUESTS = 256, RECENT = 64 };

/* The times of the latest messages from one rank to another, or of a rank's latest reductions. */
typedef struct {
    _Atomic double time[RECENT];
} Log;

typedef enum { UNUSED, SEND, RECEIVE, REDUCTION } Kind;

typedef struct {
    MPI_Request handle;
    Kind kind;
    int peer;    /* in MPI_COMM_WORLD */
    long number; /* among the messages with that peer, or among the reductions; -1 if inactive */
} Request;

static int rank, size, requests;
static double latency;
static MPI_Win window;
static Log *logs; /* [sender][receiver]; a rank's reductions are on the diagonal */
static long *sent, *expected, reductions, messages;
static Request request[MAX_REQUESTS];

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void give_up(const char *cause) {
    fprintf(stderr, "latency: %s\n", cause);
    PMPI_Abort(MPI_COMM_WORLD, 1);
}

static _Atomic double *entry(int from, int to, long number) {
    return &logs[from * size + to].time[number % RECENT];
}

int MPI_Init(int *argc, char ***argv) {
    int status = PMPI_Init(argc, argv), on_node, unit;
    const char *microseconds = getenv("BDNK_LATENCY_US");
    latency = 1e-6 * (microseconds ? strtod(microseconds, NULL) : 20);
    MPI_Comm node;
    PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
    PMPI_Comm_size(MPI_COMM_WORLD, &size);
    PMPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    PMPI_Comm_size(node, &on_node);
    if (on_node != size)
        give_up("all ranks must be on one machine");
    MPI_Aint bytes = rank == 0 ? size * size * (MPI_Aint)sizeof(Log) : 0;
    PMPI_Win_allocate_shared(bytes, 1, MPI_INFO_NULL, node, &logs, &window);
    PMPI_Win_shared_query(window, 0, &bytes, &unit, &logs);
    PMPI_Comm_free(&node);
    sent = calloc((size_t)size, sizeof *sent);
    expected = calloc((size_t)size, sizeof *expected);
    return status;
}

int MPI_Finalize(void) {
    if (rank == 0)
        fprintf(stderr, "latency: %g us on %ld halo messages and %ld reductions\n", 1e6 * latency,
                messages, reductions);
    free(sent);
    free(expected);
    PMPI_Win_free(&window);
    return PMPI_Finalize();
}

static Request *find(MPI_Request handle) {
    for (int i = 0; i < requests; i++)
        if (request[i].kind != UNUSED && request[i].handle == handle)
            return &request[i];
    return NULL;
}

static void remember(Request new) {
    int i = 0;
    while (i < requests && request[i].kind != UNUSED)
        i++;
    if (i == MAX_REQUESTS)
        give_up("too many requests");
    else
        request[i] = new;
    requests += i == requests;
}

static int world_rank(MPI_Comm comm, int peer) {
    MPI_Group group, world;
    int found;
    PMPI_Comm_group(comm, &group);
    PMPI_Comm_group(MPI_COMM_WORLD, &world);
    PMPI_Group_translate_ranks(group, 1, &peer, world, &found);
    PMPI_Group_free(&group);
    PMPI_Group_free(&world);
    return found;
}

int MPI_Send_init(const void *data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
                  MPI_Request *handle) {
    int status = PMPI_Send_init(data, count, type, to, tag, comm, handle);
    remember((Request){*handle, SEND, world_rank(comm, to), -1});
    return status;
}

int MPI_Recv_init(void *data, int count, MPI_Datatype type, int from, int tag, MPI_Comm comm,
                  MPI_Request *handle) {
    int status = PMPI_Recv_init(data, count, type, from, tag, comm, handle);
    remember((Request){*handle, RECEIVE, world_rank(comm, from), -1});
    return status;
}

int MPI_Request_free(MPI_Request *handle) {
    Request *known = find(*handle);
    if (known)
        known->kind = UNUSED;
    return PMPI_Request_free(handle);
}

/* Two ranks start their messages to each other in the same order. */
int MPI_Startall(int count, MPI_Request handles[]) {
    for (int i = 0; i < count; i++) {
        Request *known = find(handles[i]);
        if (known && known->kind == SEND)
            *entry(rank, known->peer, sent[known->peer]++) = now();
        if (known && known->kind == RECEIVE) {
            known->number = expected[known->peer]++;
            messages++;
        }
    }
    return PMPI_Startall(count, handles);
}

int MPI_Start(MPI_Request *handle) {
    return MPI_Startall(1, handle);
}

static bool spans_all_ranks(MPI_Comm comm) {
    int ranks;
    PMPI_Comm_size(comm, &ranks);
    return ranks == size && size > 1;
}

static Request join_reduction(void) {
    *entry(rank, rank, reductions) = now();
    return (Request){MPI_REQUEST_NULL, REDUCTION, rank, reductions++};
}

/* For a request that MPI has completed, so that its senders have noted their times. */
static void await_arrival(const Request *done) {
    double arrival = 0;
    if (done->kind == RECEIVE && done->number >= 0)
        arrival = *entry(done->peer, rank, done->number) + latency;
    for (int other = 0; done->kind == REDUCTION && other < size; other++)
        if (other != rank)
            arrival =
                fmax(arrival, *entry(other, other, done->number) + ceil(log2(size)) * latency);
    while (now() < arrival)
        continue;
}

int MPI_Allreduce(const void *in, void *out, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm comm) {
    Request joined = spans_all_ranks(comm) ? join_reduction() : (Request){.kind = UNUSED};
    int status = PMPI_Allreduce(in, out, count, type, operation, comm);
    await_arrival(&joined);
    return status;
}

int MPI_Iallreduce(const void *in, void *out, int count, MPI_Datatype type, MPI_Op operation,
                   MPI_Comm comm, MPI_Request *handle) {
    Request joined = spans_all_ranks(comm) ? join_reduction() : (Request){.kind = UNUSED};
    int status = PMPI_Iallreduce(in, out, count, type, operation, comm, handle);
    joined.handle = *handle;
    remember(joined);
    return status;
}

int MPI_Waitall(int count, MPI_Request handles[], MPI_Status statuses[]) {
    Request *known[MAX_REQUESTS] = {NULL};
    for (int i = 0; i < count && i < MAX_REQUESTS; i++)
        known[i] = find(handles[i]);
    int status = PMPI_Waitall(count, handles, statuses);
    for (int i = 0; i < count && i < MAX_REQUESTS; i++)
        if (known[i]) {
            await_arrival(known[i]);
            known[i]->number = -1;
            known[i]->kind = known[i]->kind == REDUCTION ? UNUSED : known[i]->kind;
        }
    return status;
}

int MPI_Wait(MPI_Request *handle, MPI_Status *status) {
    return MPI_Waitall(1, handle, status == MPI_STATUS_IGNORE ? MPI_STATUSES_IGNORE : status);
}

#pragma GCC visibility pop
