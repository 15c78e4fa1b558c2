/* How the ranks share a run:
 *   1. PETSc's DMDA partitions the grid, with halos of two cells, or three for weno5 (partition.c),
 *      and exchanges those (halo.c).
 *   2. Each rank evolves its own block with Kurganov-Tadmor fluxes (scheme/step.c).
 *   3. MPI_Allreduce gives the CFL step and the L1 norms (team.c).
 *   4. All ranks write each HDF5 file together (io/writer.c). */
#pragma once

#include "mesh/field.h"
#include "parallel/placement.h"
#include "parallel/team.h"

/* One level's division. */
typedef struct {
    Team crew;        /* the ranks that have a part in it; of the size 0 on the others */
    int ranks[3];     /* along each axis; 1 on the others */
    MPI_Comm line[3]; /* the ranks that differ from this one along that axis alone */
    Block block;
} Partition;

/* These two are collective over the whole team. */
Partition partition_create(const Team *team, const Grid *grid, int halo,
                           const Placement *placement);
void partition_free(Partition *partition);

/* Serves every Field of one block, whatever its number of variables. Its calls are collective over
 * the crew. */
typedef struct Halo Halo;

/* The partition must outlive the halo. The exchange of `variables` is set up at once, and any other
 * on its first use. */
Halo *halo_create(const Partition *partition, int variables);
void halo_free(Halo *halo);

/* The memory that the exchange of one such field takes. Not collective. */
double halo_bytes(const Block *block, const int ranks[3], int variables);

/* Together these fill the ghosts that other ranks own, but for the corners, which no stencil
 * reaches. The send copies the rims and starts every message; the receive waits for them. Several
 * fields may be under way at once. */
void halo_send(Halo *halo, const Field *field);
void halo_receive(Halo *halo, const Field *field);

/* Fills every ghost that is a point of the grid: edges and corners too, and the images along a
 * periodic axis that is not split. */
void halo_exchange_with_corners(Halo *halo, const Field *field);
