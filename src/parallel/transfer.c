#include "parallel/transfer.h"

#include <stdlib.h>

#include "base/allocate.h"

/* A rank's slab, and the parts of it that are others' on the far side of the transfer. */
typedef struct {
    Slab slab, *part;
    Messages messages;
} End;

struct Transfer {
    const Team *team;
    End from, to;
};

static End end_create(const Team *team, Slab own, Slab other) {
    Slab *parts = allocate((size_t)team->size, sizeof *parts);
    MPI_Allgather(&other, sizeof other, MPI_BYTE, parts, sizeof other, MPI_BYTE, team->comm);
    size_t count = 0;
    for (int rank = 0; rank < team->size; rank++) {
        parts[rank] = slab_common(&own, &parts[rank]);
        count += slab_points(&parts[rank]) > 0;
    }
    End end = {own,
               allocate(count, sizeof(Slab)),
               {.rank = allocate(count, sizeof(int)), .length = allocate(count, sizeof(uint64_t))}};
    for (int rank = 0; rank < team->size; rank++)
        if (slab_points(&parts[rank]) > 0) {
            const int m = end.messages.count++;
            end.part[m] = parts[rank];
            end.messages.rank[m] = rank;
            end.messages.length[m] = slab_points(&parts[rank]);
        }
    free(parts);
    return end;
}

static void end_free(End *end) {
    free(end->part);
    free(end->messages.rank);
    free(end->messages.length);
}

Transfer *transfer_create(const Team *team, Slab held, Slab wanted) {
    Transfer *transfer = allocate(1, sizeof *transfer);
    transfer->team = team;
    transfer->from = end_create(team, held, wanted);
    transfer->to = end_create(team, wanted, held);
    return transfer;
}

void transfer_free(Transfer *transfer) {
    if (!transfer)
        return;
    end_free(&transfer->from);
    end_free(&transfer->to);
    free(transfer);
}

static Messages with_room(const End *end) {
    Messages messages = end->messages;
    size_t length = 0;
    for (int m = 0; m < messages.count; m++)
        length += messages.length[m];
    messages.values = allocate(length, sizeof(double));
    return messages;
}

double *transfer_move(const Transfer *transfer, double *values) {
    const End *from = &transfer->from, *to = &transfer->to;
    const Messages sent = with_room(from);
    double *next = sent.values;
    for (int m = 0; m < sent.count; next += sent.length[m++])
        slab_copy(&from->part[m], &from->slab, values, &from->part[m], next);
    free(values);
    const Messages received = with_room(to);
    team_exchange(transfer->team, &sent, &received);
    free(sent.values);
    values = allocate(slab_points(&to->slab), sizeof *values);
    next = received.values;
    for (int m = 0; m < received.count; next += received.length[m++])
        slab_copy(&to->part[m], &to->part[m], next, &to->slab, values);
    free(received.values);
    return values;
}
