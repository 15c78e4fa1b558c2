#include "parallel/partition.h"

#include <math.h>
#include <string.h>

#include "parallel/dmda.h"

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
            int division[3] = {m, n, size / m / n};
            if (size / m % n == 0 && surface(grid, halo, division) < least) {
                least = surface(grid, halo, division);
                memcpy(ranks, division, sizeof division);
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

Block partition_largest_block(const Grid *grid, int halo, const int ranks[3]) {
    Block block = {.grid = *grid, .halo = halo};
    for (int d = 0; d < 3; d++)
        block.size[d] = (grid->axis[d].cells - 1) / ranks[d] + 1;
    return block;
}

/* One DMDA over the whole grid would count its points in 32 bits. So each axis has its own, on the
 * ranks of a line, and the block is the product of what they give to this rank. */
static void partition_axis(MPI_Comm line, int d, Block *block) {
    const Axis *axis = &block->grid.axis[d];
    DM dm;
    PetscInt start, size;
    petsc_check(DMDACreate1d(line, dmda_boundary(axis), axis->cells, 1, block->halo, NULL, &dm));
    petsc_check(DMSetUp(dm));
    petsc_check(DMDAGetCorners(dm, &start, NULL, NULL, &size, NULL, NULL));
    petsc_check(DMDestroy(&dm));
    block->start[d] = (int)start;
    block->size[d] = (int)size;
}

/* As in a DMDA, ranks are numbered fastest along the first axis. A lone rank needs no PETSc. */
Partition partition_create(const Team *team, const Grid *grid, int halo, const int ranks[3]) {
    Partition partition = {.block = partition_largest_block(grid, halo, ranks)};
    for (int d = 0, step = 1; d < 3; step *= ranks[d], d++) {
        const int place = team->rank / step % ranks[d];
        partition.ranks[d] = ranks[d];
        if (ranks[d] == 1)
            continue;
        MPI_Comm_split(team->comm, team->rank - place * step, place, &partition.line[d]);
        petsc_acquire();
        partition_axis(partition.line[d], d, &partition.block);
    }
    return partition;
}

void partition_free(Partition *partition) {
    for (int d = 0; d < 3; d++)
        if (partition->ranks[d] > 1) {
            petsc_release();
            MPI_Comm_free(&partition->line[d]);
        }
}
