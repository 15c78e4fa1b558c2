/* How the ranks share a run:
 *   1. PETSc's DMDA partitions the grid, with halos of two cells, or three for weno5 (partition.c),
 *      and exchanges those (halo.c).
 *   2. Each rank evolves its own block with Kurganov-Tadmor fluxes (scheme/step.c).
 *   3. MPI_Allreduce gives the CFL step and the L1 norms (team.c).
 *   4. All ranks write each HDF5 file together (io/writer.c). */
#pragma once

#include "mesh/field.h"
#include "parallel/team.h"

typedef struct {
    int ranks[3];     /* along each axis */
    MPI_Comm line[3]; /* the ranks that differ from this one along that axis alone */
    Block block;      /* this rank's share of the coarsest level */
} Partition;

/* The most ranks that a grid can take: each needs a halo's worth of points along every axis. */
double partition_most_ranks(const Grid *grid, int halo);

/* The division with the least surface. Refuses a number of ranks that the grid cannot take. */
bool partition_plan(const Grid *grid, int halo, int size, int ranks[3], Error *error);

/* The block that the DMDA would give to rank 0 under a plan, which is the largest. It serves to
 * size a run, and is not collective. */
Block partition_largest_block(const Grid *grid, int halo, const int ranks[3]);

Partition partition_create(const Team *team, const Grid *grid, int halo, const int ranks[3]);
void partition_free(Partition *partition);

/* Serves every Field of one block, whatever its number of variables. Its calls are collective. */
typedef struct Halo Halo;

/* `block` is the partition's block, on any level. The partition must outlive the halo. The
 * exchange of `variables` is set up at once, and any other on its first use. */
Halo *halo_create(const Partition *partition, const Block *block, int variables);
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
