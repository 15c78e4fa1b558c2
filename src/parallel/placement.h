/* Which ranks take which level of a ladder. Nothing here is collective. */
#pragma once

#include "mesh/grid.h"

/* The ranks from `first` on, so many along each axis. */
typedef struct {
    int first, ranks[3];
} Placement;

static inline int placement_size(const Placement *placement) {
    return placement->ranks[0] * placement->ranks[1] * placement->ranks[2];
}

static inline bool placement_has(const Placement *placement, int rank) {
    return rank >= placement->first && rank < placement->first + placement_size(placement);
}

/* What is to be placed. */
typedef struct {
    Grid coarsest;
    int levels, halo, variables;
} Load;

/* The most ranks that a grid can take: each needs a halo's worth of points along every axis. */
double placement_most_ranks(const Grid *grid, int halo);

/* Gives the finest level to all ranks, and each of the others to as many as suit it. Refuses a
 * number that the finest cannot take. The coarsest comes first. */
bool placement_plan(const Load *load, int ranks, Placement *levels, Error *error);

/* The block that the DMDA gives to the first rank, which is the largest. */
Block placement_largest_block(const Placement *placement, const Grid *grid, int halo);

/* The sum of each level's cost over the levels that a rank has, and the largest of those sums. */
double placement_cost_on(const Placement *levels, int count, const double *cost, int rank);
double placement_most_cost(const Placement *levels, int count, const double *cost);
