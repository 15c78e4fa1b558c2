#include "parallel/partition.h"

#include <math.h>
#include <string.h>

double partition_most_ranks(const Grid *grid, int halo) {
    double most = 1;
    for (int d = 0; d < grid->axes; d++)
        most *= floor((double)grid->axis[d].cells / halo);
    return most;
}

/* The points on the cuts, or infinity if a block is too thin. A cut across the first axis counts
 * double, since it shortens the vectorised rows and its strips are not contiguous. */
static double surface(const Grid *grid, int halo, const int ranks[3]) {
    double points = 0;
    for (int d = 0; d < 3; d++) {
        if (ranks[d] > 1 && grid->axis[d].cells / ranks[d] < halo)
            return INFINITY;
        points += (d == 0 ? 2 : 1) * (ranks[d] - 1) * grid_cells(grid) / grid->axis[d].cells;
    }
    return points;
}

static bool best_division(const Grid *grid, int halo, int size, int ranks[3]) {
    double least = INFINITY;
    for (int m = 1; m <= size && m <= grid->axis[0].cells; m++)
        for (int n = 1; size % m == 0 && n <= size / m && n <= grid->axis[1].cells; n++) {
            int trial[3] = {m, n, size / m / n};
            if (size / m % n == 0 && surface(grid, halo, trial) < least) {
                least = surface(grid, halo, trial);
                memcpy(ranks, trial, sizeof trial);
            }
        }
    return isfinite(least);
}

bool partition_plan(const Grid *grid, int halo, int size, int ranks[3], Error *error) {
    if (best_division(grid, halo, size, ranks))
        return true;
    double most = partition_most_ranks(grid, halo);
    int fewer = size < most ? size : (int)most;
    while (!best_division(grid, halo, fewer, ranks))
        fewer--;
    return refuse(error,
                  "%d ranks cannot share the coarsest level's %.0f cells, since each needs %d "
                  "along every axis. The grid takes at most %.0f ranks: use %d, or more grid.cells",
                  size, grid_cells(grid), halo, most, fewer);
}

/* As in a DMDA, ranks are numbered fastest along the first axis, and the first of a line take the
 * points that are left over. */
Block partition_block(const Grid *grid, int halo, const int ranks[3], int rank) {
    Block block = {.grid = *grid, .halo = halo};
    for (int d = 0; d < 3; rank /= ranks[d], d++) {
        int place = rank % ranks[d];
        int share = grid->axis[d].cells / ranks[d], left_over = grid->axis[d].cells % ranks[d];
        block.start[d] = place * share + (place < left_over ? place : left_over);
        block.size[d] = share + (place < left_over);
    }
    return block;
}

Partition partition_create(const Team *team, const Grid *grid, int halo, const int ranks[3]) {
    Partition partition = {.block = partition_block(grid, halo, ranks, team->rank)};
    for (int d = 0, step = 1; d < 3; step *= ranks[d], d++) {
        int place = team->rank / step % ranks[d];
        MPI_Comm_split(team->comm, team->rank - place * step, place, &partition.line[d]);
        partition.ranks[d] = ranks[d];
    }
    return partition;
}

void partition_free(Partition *partition) {
    for (int d = 0; d < 3 && partition->ranks[d] > 0; d++)
        MPI_Comm_free(&partition->line[d]);
}
