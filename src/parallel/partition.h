/* The division of a grid among the ranks, and the exchange of halos, both by PETSc's DMDA. */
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

Partition partition_create(const Team *team, const Grid *grid, int halo, const int ranks[3]);
void partition_free(Partition *partition);

typedef struct Halo Halo;

/* `block` is the partition's block, on any level. */
Halo *halo_create(const Partition *partition, const Block *block, int variables);
void halo_free(Halo *halo);

/* Fills the ghosts that other ranks own, but for the corners, which no stencil reaches. */
void halo_exchange(Halo *halo, const Field *field);
