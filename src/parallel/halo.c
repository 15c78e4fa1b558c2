/* A DMDA over the whole grid would copy the interior at every exchange, and wants the variables
 * interleaved. So each split axis gets a DMDA over the blocks' rims alone: a rank owns its lower
 * and its upper `halo` layers, and one "point" of that DMDA is a whole layer of all variables. */
#include <stdlib.h>

#include "base/allocate.h"
#include "parallel/dmda.h"
#include "parallel/partition.h"

typedef struct {
    DM dm; /* NULL if the axis is not split */
    Vec rims, ghosted;
    size_t strip; /* the values in one side's layers */
} Exchange;

struct Halo {
    Block block;
    Exchange axis[3];
};

static Exchange exchange_create(const Partition *partition, const Block *block, int d,
                                int variables) {
    Box layer = block_rim(block, d, LOWER, 1);
    size_t per_layer = box_points(&layer) * (size_t)variables;
    Exchange exchange = {.strip = per_layer * (size_t)block->halo};
    bool periodic = axis_periodic(&block->grid.axis[d]);
    petsc_check(DMDACreate1d(partition->line[d],
                             periodic ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_GHOSTED,
                             2 * block->halo * partition->ranks[d], (PetscInt)per_layer,
                             block->halo, NULL, &exchange.dm));
    petsc_check(DMSetUp(exchange.dm));
    petsc_check(DMCreateGlobalVector(exchange.dm, &exchange.rims));
    petsc_check(DMCreateLocalVector(exchange.dm, &exchange.ghosted));
    return exchange;
}

Halo *halo_create(const Partition *partition, const Block *block, int variables) {
    Halo *halo = allocate(1, sizeof *halo);
    halo->block = *block;
    for (int d = 0; d < 3; d++)
        if (partition->ranks[d] > 1)
            halo->axis[d] = exchange_create(partition, block, d, variables);
    return halo;
}

void halo_free(Halo *halo) {
    for (int d = 0; d < 3; d++) {
        petsc_check(VecDestroy(&halo->axis[d].rims));
        petsc_check(VecDestroy(&halo->axis[d].ghosted));
        petsc_check(DMDestroy(&halo->axis[d].dm));
    }
    free(halo);
}

static void send_rims(const Block *block, int d, const Exchange *exchange, const Field *field) {
    double *values;
    size_t at = 0;
    petsc_check(VecGetArray(exchange->rims, &values));
    for (int side = LOWER; side <= UPPER; side++) {
        Box rim = block_rim(block, d, side, block->halo);
        for (int v = 0; v < field->variables; v++)
            at += field_pack(field, v, &rim, values + at);
    }
    petsc_check(VecRestoreArray(exchange->rims, &values));
    petsc_check(
        DMGlobalToLocalBegin(exchange->dm, exchange->rims, INSERT_VALUES, exchange->ghosted));
}

/* The ghosted vector holds four strips: the lower ghosts, the two rims, the upper ghosts. */
static void receive_ghosts(const Block *block, int d, const Exchange *exchange,
                           const Field *field) {
    const double *values;
    petsc_check(DMGlobalToLocalEnd(exchange->dm, exchange->rims, INSERT_VALUES, exchange->ghosted));
    petsc_check(VecGetArrayRead(exchange->ghosted, &values));
    for (int side = LOWER; side <= UPPER; side++) {
        if (block_at_edge(block, d, side) && !axis_periodic(&block->grid.axis[d]))
            continue;
        Box ghosts = block_ghosts(block, d, side, block->halo);
        size_t at = side == LOWER ? 0 : 3 * exchange->strip;
        for (int v = 0; v < field->variables; v++)
            at += field_unpack(field, v, &ghosts, values + at);
    }
    petsc_check(VecRestoreArrayRead(exchange->ghosted, &values));
}

void halo_exchange(Halo *halo, const Field *field) {
    for (int d = 0; d < 3; d++)
        if (halo->axis[d].dm)
            send_rims(&halo->block, d, &halo->axis[d], field);
    for (int d = 0; d < 3; d++)
        if (halo->axis[d].dm)
            receive_ghosts(&halo->block, d, &halo->axis[d], field);
}
