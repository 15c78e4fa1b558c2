#include "parallel/rows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"

enum { PIECE = 1 << 20 }; /* the most values in one message */

double *rows_append(Rows *rows) {
    size_t bytes = (size_t)rows->width * sizeof(double);
    if (rows->count == rows->room) {
        rows->room += rows->room / 2 + 64;
        rows->values = reallocate(rows->values, rows->room, bytes);
    }
    return memset(rows_at(rows, rows->count++), 0, bytes);
}

static int compare_keys(const void *one, const void *other) {
    double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

static void sort_own(Rows *rows) {
    if (rows->count > 0)
        qsort(rows->values, rows->count, (size_t)rows->width * sizeof(double), compare_keys);
}

/* How many of this rank's sorted rows go to each rank. A histogram of the keys shares them out. */
static void count_shares(const Team *team, const Rows *rows, uint64_t *shares) {
    enum { BINS_PER_RANK = 32 };
    double ends[2] = {-INFINITY, -INFINITY}; /* minus the least key, and the greatest */
    if (rows->count > 0) {
        ends[0] = -*rows_at(rows, 0);
        ends[1] = *rows_at(rows, rows->count - 1);
    }
    team_max(team, ends, 2);
    int bins = BINS_PER_RANK * team->size;
    double *own = allocate((size_t)bins, sizeof *own), *all = allocate((size_t)bins, sizeof *all);
    for (size_t n = 0; n < rows->count; n++) {
        int bin = (int)((*rows_at(rows, n) + ends[0]) / (ends[1] + ends[0] + 1) * (bins - 1));
        all[bin] = ++own[bin];
    }
    team_sum(team, all, bins);
    double total = 1, before = 0;
    for (int bin = 0; bin < bins; bin++)
        total += all[bin];
    for (int bin = 0; bin < bins; before += all[bin++])
        shares[(int)(before / total * team->size)] += (uint64_t)own[bin];
    free(all);
    free(own);
}

/* MPI counts in an int, so the rows go in pieces. Returns the number of requests that it adds. */
static int begin_messages(const Team *team, const Rows *rows, const uint64_t *counts, bool sending,
                          MPI_Request *requests) {
    double *values = rows->values;
    int count = 0;
    for (int rank = 0; rank < team->size; rank++)
        for (uint64_t left = counts[rank] * (uint64_t)rows->width; left > 0; count++) {
            const int piece = left < PIECE ? (int)left : PIECE;
            if (sending)
                MPI_Isend(values, piece, MPI_DOUBLE, rank, 0, team->comm, &requests[count]);
            else
                MPI_Irecv(values, piece, MPI_DOUBLE, rank, 0, team->comm, &requests[count]);
            values += piece;
            left -= (uint64_t)piece;
        }
    return count;
}

void rows_exchange(const Team *team, Rows *rows, const uint64_t *sent) {
    const size_t ranks = (size_t)team->size, width = (size_t)rows->width;
    uint64_t *received = allocate(ranks, sizeof *received);
    MPI_Alltoall(sent, 1, MPI_UINT64_T, received, 1, MPI_UINT64_T, team->comm);
    Rows taken = {.width = rows->width};
    for (size_t rank = 0; rank < ranks; rank++)
        taken.room = taken.count += received[rank];
    taken.values = allocate(taken.count, width * sizeof(double));
    MPI_Request *requests =
        allocate(2 * ranks + (rows->count + taken.count) * width / PIECE, sizeof(MPI_Request));
    int count = begin_messages(team, &taken, received, false, requests);
    count += begin_messages(team, rows, sent, true, requests + count);
    MPI_Waitall(count, requests, MPI_STATUSES_IGNORE);
    free(requests);
    free(received);
    free(rows->values);
    *rows = taken;
}

size_t rows_sort(const Team *team, Rows *rows) {
    sort_own(rows);
    if (team->size == 1)
        return 0;
    uint64_t *shares = allocate((size_t)team->size, sizeof *shares);
    count_shares(team, rows, shares);
    rows_exchange(team, rows, shares);
    free(shares);
    sort_own(rows);
    uint64_t own = rows->count, through = 0;
    MPI_Scan(&own, &through, 1, MPI_UINT64_T, MPI_SUM, team->comm);
    return through - own;
}
