/* A level takes half as many steps as the next, on fewer cells. Where a step is mostly messages, a
 * ladder whose levels take turns needs twice the finest's time. If the coarser ones run side by
 * side, it needs one and a half. */
#include "parallel/placement.h"

#include <math.h>

#include "base/simd.h"

double placement_most_ranks(const Grid *grid, int halo) {
    double most = 1;
    for (int d = 0; d < grid->axes; d++)
        most *= floor((double)grid->axis[d].cells / halo);
    return most;
}

Block placement_largest_block(const Placement *placement, const Grid *grid, int halo) {
    Block block = {.grid = *grid, .halo = halo};
    for (int d = 0; d < 3; d++)
        block.size[d] = (grid->axis[d].cells - 1) / placement->ranks[d] + 1;
    return block;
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

/* The division among exactly so many ranks that has the least surface, if there is one. */
static bool divide(const Grid *grid, int halo, int size, Placement *placement) {
    double least = INFINITY;
    for (int m = 1; m <= size && m <= grid->axis[0].cells; m++)
        for (int n = 1; size % m == 0 && n <= size / m && n <= grid->axis[1].cells; n++) {
            const Placement division = {.ranks = {m, n, size / m / n}};
            if (size / m % n == 0 && surface(grid, halo, division.ranks) < least) {
                least = surface(grid, halo, division.ranks);
                *placement = division;
            }
        }
    return isfinite(least);
}

static bool place_finest(const Load *load, int size, Placement *placement, Error *error) {
    const Grid grid = grid_refine(&load->coarsest, load->levels - 1);
    if (divide(&grid, load->halo, size, placement))
        return true;
    const double most = placement_most_ranks(&grid, load->halo);
    int suitable = size < most ? size : (int)most;
    while (!divide(&grid, load->halo, suitable, placement))
        suitable--;
    return refuse(error,
                  "%d ranks cannot share the %s's %.0f cells, since each needs %d along every "
                  "axis. The grid takes at most %.0f ranks: use %d, or more grid.cells",
                  size, load->levels > 1 ? "finest level" : "grid", grid_cells(&grid), load->halo,
                  most, suitable);
}

/* A level's time in one step of the coarsest, in steps of one point. A step's messages cost about
 * as much as 3,000 variables do; see docs/performance.md. */
static double cost_of(const Load *load, int depth, const Placement *placement) {
    const Grid grid = grid_refine(&load->coarsest, depth);
    const Block block = placement_largest_block(placement, &grid, load->halo);
    const int size = placement_size(placement);
    const double points = (double)padded(block.size[0]) * block.size[1] * block.size[2];
    const double messages = size > 1 ? 3000.0 / load->variables : 0;
    return ldexp(points + surface(&grid, load->halo, placement->ranks) / size + messages, depth);
}

/* The fastest division among at most so many ranks. Of two that are as fast, the smaller. */
static Placement fastest(const Load *load, int depth, int size) {
    const Grid grid = grid_refine(&load->coarsest, depth);
    const int cells = grid.axis[0].cells;
    Placement best = {.ranks = {1, 1, 1}};
    double least = cost_of(load, depth, &best);
    for (int k = 1; k <= fewer(size, grid.axis[2].cells); k++)
        for (int n = 1; n <= fewer(size / k, grid.axis[1].cells); n++) {
            const int row = padded((cells - 1) / (size / k / n) + 1);
            const Placement division = {.ranks = {(cells - 1) / row + 1, n, k}};
            if (cost_of(load, depth, &division) < least) {
                least = cost_of(load, depth, &division);
                best = division;
            }
        }
    return best;
}

/* The levels up to `finest`, one after the other. */
static double cost_in_turn(const Load *load, int finest, int size) {
    double cost = 0;
    for (int depth = 0; depth <= finest; depth++) {
        const Placement placement = fastest(load, depth, size);
        cost += cost_of(load, depth, &placement);
    }
    return cost;
}

/* Each level either shares its ranks with all the coarser ones, or leaves them their share of the
 * work, and whatever else it has no use for. */
bool placement_plan(const Load *load, int ranks, Placement *levels, Error *error) {
    if (!place_finest(load, ranks, &levels[load->levels - 1], error))
        return false;
    for (int depth = load->levels - 2, first = 0; depth >= 0; depth--) {
        const int size = ranks - first;
        const int share = (int)fmax(1, round(ldexp(size, -1 - load->coarsest.axes)));
        const Placement beside = fastest(load, depth, size - share);
        const int left = size - placement_size(&beside);
        const bool apart =
            left > 0 && fmax(cost_of(load, depth, &beside), cost_in_turn(load, depth - 1, left)) <
                            cost_in_turn(load, depth, size);
        levels[depth] = apart ? beside : fastest(load, depth, size);
        levels[depth].first = first;
        first += apart ? size - left : 0;
    }
    return true;
}

double placement_cost_on(const Placement *levels, int count, const double *cost, int rank) {
    double sum = 0;
    for (int depth = 0; depth < count; depth++)
        sum += placement_has(&levels[depth], rank) ? cost[depth] : 0;
    return sum;
}

double placement_most_cost(const Placement *levels, int count, const double *cost) {
    double most = 0;
    for (int depth = 0; depth < count; depth++)
        most = fmax(most, placement_cost_on(levels, count, cost, levels[depth].first));
    return most;
}
