#include "parallel/rows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"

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

static void redistribute(const Team *team, Rows *rows) {
    const size_t ranks = (size_t)team->size, width = (size_t)rows->width;
    uint64_t *sent = allocate(2 * ranks, sizeof *sent), *received = sent + ranks;
    int *everyone = allocate(ranks, sizeof *everyone);
    count_shares(team, rows, sent);
    MPI_Alltoall(sent, 1, MPI_UINT64_T, received, 1, MPI_UINT64_T, team->comm);
    Rows taken = {.width = rows->width};
    for (int rank = 0; rank < team->size; rank++) {
        taken.count += received[rank];
        sent[rank] *= width;
        received[rank] *= width;
        everyone[rank] = rank;
    }
    taken.values = allocate(taken.count, width * sizeof(double));
    team_exchange(team, &(Messages){team->size, everyone, sent, rows->values},
                  &(Messages){team->size, everyone, received, taken.values});
    free(everyone);
    free(sent);
    double *old = rows->values;
    rows->values = taken.values;
    rows->room = rows->count = taken.count;
    free(old);
}

size_t rows_sort(const Team *team, Rows *rows) {
    sort_own(rows);
    if (team->size == 1)
        return 0;
    redistribute(team, rows);
    sort_own(rows);
    uint64_t own = rows->count, through = 0;
    MPI_Scan(&own, &through, 1, MPI_UINT64_T, MPI_SUM, team->comm);
    return through - own;
}
