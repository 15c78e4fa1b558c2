#include "parallel/partition.h"

#include "parallel/dmda.h"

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
Partition partition_create(const Team *team, const Grid *grid, int halo,
                           const Placement *placement) {
    Partition partition = {.crew = team_part(team, placement->first, placement_size(placement)),
                           .ranks = {1, 1, 1},
                           .block = {.grid = *grid, .halo = halo}};
    const Team *crew = &partition.crew;
    for (int d = 0, step = 1; d < 3 && crew->size > 0; step *= placement->ranks[d], d++) {
        const int ranks = partition.ranks[d] = placement->ranks[d];
        const int place = crew->rank / step % ranks;
        partition.block.size[d] = grid->axis[d].cells;
        if (ranks == 1)
            continue;
        MPI_Comm_split(crew->comm, crew->rank - place * step, place, &partition.line[d]);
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
    team_free(&partition->crew);
}
