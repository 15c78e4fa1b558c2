#include "parallel/partition.h"

#include <math.h>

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
    for (int m = 1; m <= size; m++)
        for (int n = 1; size % m == 0 && n <= size / m; n++) {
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

/* PETSc starts on each rank by itself, so that runs may use any communicator, and with options that
 * keep it from reading .petscrc and from catching signals. It stays up for later runs. */
static void start_petsc(void) {
    static char *arguments[] = {"bdnk", "-skip_petscrc", "-no_signal_handler", NULL};
    PetscBool started;
    petsc_check(PetscInitialized(&started));
    if (started)
        return;
    int count = 3;
    char **values = arguments;
    PETSC_COMM_WORLD = MPI_COMM_SELF;
    petsc_check(PetscInitialize(&count, &values, NULL, NULL));
}

Partition partition_create(const Team *team, const Grid *grid, int halo, const int ranks[3]) {
    start_petsc();
    DM dm;
    PetscInt start[3], size[3];
    petsc_check(DMDACreate3d(team->comm, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE,
                             DMDA_STENCIL_STAR, grid->axis[0].cells, grid->axis[1].cells,
                             grid->axis[2].cells, ranks[0], ranks[1], ranks[2], 1, halo, NULL, NULL,
                             NULL, &dm));
    petsc_check(DMSetUp(dm));
    petsc_check(DMDAGetCorners(dm, &start[0], &start[1], &start[2], &size[0], &size[1], &size[2]));
    petsc_check(DMDestroy(&dm));

    /* A DMDA numbers its ranks fastest along the first axis. */
    Partition partition = {.block = {.grid = *grid, .halo = halo}};
    for (int d = 0, step = 1; d < 3; step *= ranks[d], d++) {
        int place = team->rank / step % ranks[d];
        MPI_Comm_split(team->comm, team->rank - place * step, place, &partition.line[d]);
        partition.ranks[d] = ranks[d];
        partition.block.start[d] = (int)start[d];
        partition.block.size[d] = (int)size[d];
    }
    return partition;
}

void partition_free(Partition *partition) {
    for (int d = 0; d < 3 && partition->ranks[d] > 0; d++)
        MPI_Comm_free(&partition->line[d]);
}
