/* A DMDA over the whole grid would copy the interior at every exchange, and wants the variables
 * interleaved. So each split axis gets a DMDA over the blocks' rims alone: a rank owns its lower
 * and its upper strip, each the `halo` outer layers of a group of variables, and the stencil is one
 * strip wide. Every value is a point of its own, since PETSc is slow to look up compound points.
 *
 * A strip is copied several times on its way. The groups keep those copies in the cache. */
#include <stdlib.h>

#include "base/allocate.h"
#include "parallel/dmda.h"
#include "parallel/partition.h"

/* The most values in one side's message, unless a single variable has more. */
enum { MESSAGE = 1 << 14 };

typedef struct {
    DM dm;        /* NULL if the axis is not split */
    Vec strips;   /* the lower ghosts, the two rims, the upper ghosts */
    int group;    /* the variables in one message */
    size_t strip; /* their values in one side's layers */
} Exchange;

struct Halo {
    Block block;
    Exchange axis[3];
};

/* It divides the number of variables, and is the same on all ranks of a line. */
static int group_size(int variables, size_t per_variable) {
    int group = variables;
    while (group > 1 && (variables % group != 0 || (size_t)group * per_variable > MESSAGE))
        group--;
    return group;
}

static Exchange exchange_create(const Partition *partition, const Block *block, int d,
                                int variables) {
    Box rim = block_rim(block, d, LOWER, block->halo);
    Exchange exchange = {.group = group_size(variables, box_points(&rim))};
    exchange.strip = box_points(&rim) * (size_t)exchange.group;
    PetscInt strip = (PetscInt)exchange.strip;
    bool periodic = axis_periodic(&block->grid.axis[d]);
    petsc_check(DMDACreate1d(partition->line[d],
                             periodic ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_GHOSTED,
                             2 * strip * partition->ranks[d], 1, strip, NULL, &exchange.dm));
    petsc_check(DMSetUp(exchange.dm));
    petsc_check(DMCreateLocalVector(exchange.dm, &exchange.strips));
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
        petsc_check(VecDestroy(&halo->axis[d].strips));
        petsc_check(DMDestroy(&halo->axis[d].dm));
    }
    free(halo);
}

static void send_rims(const Block *block, int d, const Exchange *exchange, const Field *field,
                      int first) {
    double *values;
    size_t at = exchange->strip;
    petsc_check(VecGetArray(exchange->strips, &values));
    for (int side = LOWER; side <= UPPER; side++) {
        Box rim = block_rim(block, d, side, block->halo);
        for (int v = first; v < first + exchange->group; v++)
            at += field_pack(field, v, &rim, values + at);
    }
    petsc_check(VecRestoreArray(exchange->strips, &values));
    petsc_check(
        DMLocalToLocalBegin(exchange->dm, exchange->strips, INSERT_VALUES, exchange->strips));
}

static void receive_ghosts(const Block *block, int d, const Exchange *exchange, const Field *field,
                           int first) {
    const double *values;
    petsc_check(DMLocalToLocalEnd(exchange->dm, exchange->strips, INSERT_VALUES, exchange->strips));
    petsc_check(VecGetArrayRead(exchange->strips, &values));
    for (int side = LOWER; side <= UPPER; side++) {
        if (block_at_edge(block, d, side) && !axis_periodic(&block->grid.axis[d]))
            continue;
        Box ghosts = block_ghosts(block, d, side, block->halo);
        size_t at = side == LOWER ? 0 : 3 * exchange->strip;
        for (int v = first; v < first + exchange->group; v++)
            at += field_unpack(field, v, &ghosts, values + at);
    }
    petsc_check(VecRestoreArrayRead(exchange->strips, &values));
}

static bool sends_round(const Exchange *exchange, int round, const Field *field) {
    return exchange->dm && round * exchange->group < field->variables;
}

void halo_exchange(Halo *halo, const Field *field) {
    const Exchange *axis = halo->axis;
    for (int round = 0; round < field->variables; round++) {
        for (int d = 0; d < 3; d++)
            if (sends_round(&axis[d], round, field))
                send_rims(&halo->block, d, &axis[d], field, round * axis[d].group);
        for (int d = 0; d < 3; d++)
            if (sends_round(&axis[d], round, field))
                receive_ghosts(&halo->block, d, &axis[d], field, round * axis[d].group);
    }
}
