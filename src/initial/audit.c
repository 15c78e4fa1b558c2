#include "initial/audit.h"

#include <math.h>
#include <stdlib.h>

#include "base/allocate.h"
#include "initial/initial_state.h"
#include "solver/observe.h"

typedef struct {
    const InitialData *data;
    const Level *level;
    Selection fields;
    int input[MAX_INPUTS]; /* of each field */
    /* The integrals of |field - input| for each, and after those of the first field itself. */
    double sum[MAX_INPUTS + 1];
} Audit;

/* `first` is the place of the strip among the inputs' points. */
static void add_strip(Audit *audit, const Strip *strip, const Inputs *inputs, ptrdiff_t first,
                      const double *radius) {
    Observation seen;
    level_observe(audit->level, &audit->fields, strip, &seen);
    for (int i = 0; i < strip->length; i++) {
        const double volume = face_area(&audit->level->stepper.block.grid, radius[i]);
        audit->sum[audit->fields.count] += volume * fabs(seen.field[0][i]);
        for (int k = 0; k < audit->fields.count; k++) {
            const double *given = inputs->values[audit->input[k]];
            audit->sum[k] += given ? volume * fabs(seen.field[k][i] - given[first + i]) : 0;
        }
    }
}

static bool add_slice(Audit *audit, const Box *slice, Error *error) {
    const Block *block = &audit->level->stepper.block;
    Lattice lattice;
    double *position[3];
    for (int d = 0; d < 3; d++) {
        lattice.count[d] = slice->to[d] - slice->from[d];
        lattice.position[d] = position[d] = allocate((size_t)lattice.count[d], sizeof(double));
        for (int i = 0; d < block->grid.axes && i < lattice.count[d]; i++)
            position[d][i] =
                axis_position(&block->grid.axis[d], block->start[d] + slice->from[d] + i);
    }
    Inputs inputs;
    const bool ok = initial_data_read(audit->data, &lattice, audit->level->t, &inputs, error);
    ptrdiff_t first = 0;
    for (Strip strip = {0}; ok && box_next_strip(slice, &strip); first += strip.length)
        add_strip(audit, &strip, &inputs, first, position[0] + strip.index[0] - slice->from[0]);
    inputs_free(&inputs);
    for (int d = 0; d < 3; d++)
        free(position[d]);
    return ok;
}

static void warn(const Audit *audit, const ModelInputs *model, Text *notes) {
    Text shares = {0};
    for (int k = 0; k < audit->fields.count; k++) {
        const double share = audit->sum[k] / audit->sum[audit->fields.count];
        if (share > NEGLIGIBLE_SHARE)
            text_append(&shares, "%s%.2g%% in %s", shares.data ? ", " : "", 100 * share,
                        model->list[audit->input[k]].name);
    }
    if (shares.data)
        text_append(notes,
                    "warning: %s: the run drops a part of these data. Its start differs from the "
                    "file by %s, as shares of the whole %s. %s\n",
                    audit->data->file->path, shares.data, model->list[audit->input[0]].name,
                    model->keeps);
    free(shares.data);
}

bool initial_audit(const InitialData *data, const Ladder *ladder, Text *notes, Error *error) {
    if (!data->file || !file_array(data->file, ROLE_STRESS))
        return true;
    const Model *model = &ladder->problem->model;
    const Input *list = model->inputs->list;
    Audit audit = {.data = data, .level = ladder_finest(ladder)};
    for (int input = 0; list[input].name; input++) {
        const int field = list[input].audited ? model_find_built_in(model, list[input].name) : -1;
        if (field >= 0)
            audit.input[selection_add(&audit.fields, model, field)] = input;
    }
    const Block *block = &audit.level->stepper.block;
    const Box interior = block_interior(block);
    bool ok = true;
    for (Box slice = {0}; ok && initial_next_slice(&block->grid, &interior, &slice);)
        ok = add_slice(&audit, &slice, error);
    if (!team_agree(ladder->team, ok, error))
        return false;
    team_sum(ladder->team, audit.sum, audit.fields.count + 1);
    warn(&audit, model->inputs, notes);
    return true;
}
