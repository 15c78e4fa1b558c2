/* The DMDA that partitions an axis would copy the interior at every exchange, and wants the
 * variables interleaved. So each split axis gets a second DMDA, over the blocks'
 * rims alone: a rank owns its lower and its upper strip, each the `halo` outer layers of all
 * variables, and the stencil is one strip wide. */
#include <stdlib.h>

#include "base/allocate.h"
#include "parallel/dmda.h"
#include "parallel/partition.h"

/* A long strip is one point of the DMDA. In a short one every value is a point, since PETSc takes
 * longer to look up a compound type than to copy these few. */
enum { SHORT_STRIP = 256 };

/* The four strips of a channel, in the order of the DMDA's local points. */
enum { LOWER_GHOSTS, LOWER_RIM, UPPER_RIM, UPPER_GHOSTS, STRIPS };

/* Carries strips of one length along one axis. */
typedef struct Channel {
    int axis;
    size_t length;
    DM dm;
    PetscSF scatter; /* the DMDA's own, from local points to local points */
    MPI_Datatype point;
    double *strips;
    const double *cargo; /* the origin of the field that is under way, or NULL */
    struct Channel *next;
} Channel;

struct Halo {
    Block block;
    int ranks[3];
    MPI_Comm line[3];
    Channel *channels;
};

static Channel *channel_create(const Halo *halo, int d, size_t length) {
    Channel *channel = allocate(1, sizeof *channel);
    *channel = (Channel){.axis = d,
                         .length = length,
                         .point = MPI_DOUBLE,
                         .strips = allocate_aligned(STRIPS * length, sizeof(double))};
    PetscInt points = length <= SHORT_STRIP ? (PetscInt)length : 1;
    if (length > SHORT_STRIP) {
        MPI_Type_contiguous((int)length, MPI_DOUBLE, &channel->point);
        MPI_Type_commit(&channel->point);
    }
    petsc_check(DMDACreate1d(halo->line[d], dmda_boundary(&halo->block.grid.axis[d]),
                             2 * points * halo->ranks[d], 1, points, NULL, &channel->dm));
    petsc_check(DMSetUp(channel->dm));
    petsc_check(DMDAGetScatter(channel->dm, NULL, &channel->scatter));
    return channel;
}

static void channel_free(Channel *channel) {
    petsc_check(DMDestroy(&channel->dm));
    if (channel->length > SHORT_STRIP)
        MPI_Type_free(&channel->point);
    free(channel->strips);
    free(channel);
}

/* The ranks of a line ask for the same lengths in the same order, so they make the same channels.
 */
static Channel *channel_for(Halo *halo, int d, size_t length, const double *cargo) {
    Channel **link = &halo->channels;
    while (*link && ((*link)->axis != d || (*link)->length != length || (*link)->cargo != cargo))
        link = &(*link)->next;
    if (!*link)
        *link = channel_create(halo, d, length);
    return *link;
}

/* Layers along axis d, extended by `margin` along the other resolved axes. */
static Box widen(Box box, const Block *block, int d, int margin) {
    for (int e = 0; e < block->grid.axes; e++)
        if (e != d) {
            box.from[e] -= margin;
            box.to[e] += margin;
        }
    return box;
}

static Box rim_of(const Block *block, int d, int side, int margin) {
    return widen(block_rim(block, d, side, block->halo), block, d, margin);
}

static Box ghosts_of(const Block *block, int d, int side, int margin) {
    return widen(block_ghosts(block, d, side, block->halo), block, d, margin);
}

static size_t strip_length(const Block *block, int d, int margin, int variables) {
    Box rim = rim_of(block, d, LOWER, margin);
    return box_points(&rim) * (size_t)variables;
}

Halo *halo_create(const Partition *partition, int variables) {
    const Block *block = &partition->block;
    Halo *halo = allocate(1, sizeof *halo);
    halo->block = *block;
    for (int d = 0; d < 3; d++) {
        halo->ranks[d] = partition->ranks[d];
        halo->line[d] = partition->line[d];
        if (halo->ranks[d] > 1)
            channel_for(halo, d, strip_length(block, d, 0, variables), NULL);
    }
    return halo;
}

void halo_free(Halo *halo) {
    while (halo->channels) {
        Channel *first = halo->channels;
        halo->channels = first->next;
        channel_free(first);
    }
    free(halo);
}

static bool has_neighbour(const Block *block, int d, int side) {
    return axis_periodic(&block->grid.axis[d]) || !block_at_edge(block, d, side);
}

/* All variables of a box, to a strip or from it. Rows across the first axis are too short for a
 * call to pay, so they go point by point, with each point's variables together. */
INLINE void copy_strip(const Field *field, int d, Box box, double *strip, bool to_strip) {
    for (int v = 0; d > 0 && v < field->variables; v++)
        strip += to_strip ? field_pack(field, v, &box, strip) : field_unpack(field, v, &box, strip);
    for (int k = box.from[2]; d == 0 && k < box.to[2]; k++)
        for (int j = box.from[1]; j < box.to[1]; j++)
            for (int i = box.from[0]; i < box.to[0]; i++) {
                double *value = field_at(field, 0, i, j, k);
                for (int v = 0; v < field->variables; v++, value += field->stride, strip++)
                    *(to_strip ? strip : value) = to_strip ? *value : *strip;
            }
}

static void send_rims(Halo *halo, int d, int margin, const Field *field) {
    const Block *block = &halo->block;
    Channel *channel = channel_for(halo, d, strip_length(block, d, margin, field->variables), NULL);
    for (int side = LOWER; side <= UPPER; side++)
        if (has_neighbour(block, d, side))
            copy_strip(field, d, rim_of(block, d, side, margin),
                       channel->strips + (side == LOWER ? LOWER_RIM : UPPER_RIM) * channel->length,
                       true);
    channel->cargo = field->origin;
    petsc_check(PetscSFBcastBegin(channel->scatter, channel->point, channel->strips,
                                  channel->strips, MPI_REPLACE));
}

static void receive_ghosts(Halo *halo, int d, int margin, const Field *field) {
    const Block *block = &halo->block;
    Channel *channel =
        channel_for(halo, d, strip_length(block, d, margin, field->variables), field->origin);
    petsc_check(PetscSFBcastEnd(channel->scatter, channel->point, channel->strips, channel->strips,
                                MPI_REPLACE));
    channel->cargo = NULL;
    for (int side = LOWER; side <= UPPER; side++)
        if (has_neighbour(block, d, side))
            copy_strip(field, d, ghosts_of(block, d, side, margin),
                       channel->strips +
                           (side == LOWER ? LOWER_GHOSTS : UPPER_GHOSTS) * channel->length,
                       false);
}

void halo_send(Halo *halo, const Field *field) {
    for (int d = 0; d < 3; d++)
        if (halo->ranks[d] > 1)
            send_rims(halo, d, 0, field);
}

void halo_receive(Halo *halo, const Field *field) {
    for (int d = 0; d < 3; d++)
        if (halo->ranks[d] > 1)
            receive_ghosts(halo, d, 0, field);
}

/* On a periodic axis that is not split, the block is its own neighbour. */
static void wrap(const Block *block, int d, const Field *field) {
    double *strip = allocate(strip_length(block, d, block->halo, field->variables), sizeof *strip);
    for (int side = LOWER; side <= UPPER; side++) {
        Box rim = rim_of(block, d, side, block->halo);
        Box ghosts = ghosts_of(block, d, side == LOWER ? UPPER : LOWER, block->halo);
        for (int v = 0; v < field->variables; v++) {
            field_pack(field, v, &rim, strip);
            field_unpack(field, v, &ghosts, strip);
        }
    }
    free(strip);
}

/* Each axis passes on the ghosts that the axes before it have brought. */
void halo_exchange_with_corners(Halo *halo, const Field *field) {
    const Block *block = &halo->block;
    for (int d = 0; d < block->grid.axes; d++)
        if (halo->ranks[d] > 1) {
            send_rims(halo, d, block->halo, field);
            receive_ghosts(halo, d, block->halo, field);
        } else if (axis_periodic(&block->grid.axis[d])) {
            wrap(block, d, field);
        }
}

double halo_bytes(const Block *block, const int ranks[3], int variables) {
    double values = 0;
    for (int d = 0; d < 3; d++) {
        Box rim = rim_of(block, d, LOWER, 0);
        /* PETSc may keep a copy of each strip. */
        values += ranks[d] > 1 ? 2.0 * STRIPS * (double)box_points(&rim) * variables : 0;
    }
    return values * sizeof(double);
}
