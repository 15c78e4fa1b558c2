/* The fields and history columns of the BDNK model. */
#include <string.h>

#include "models/bdnk/bdnk.h"
#include "models/fluid/derived.h"

/* A covariant index along a coordinate without units, such as a rapidity, takes one GeV less. */
static int index_power(const Space *space, int a) {
    return -(strchr(space->spacetime.kind->unitless, space_letter(space, a)) != NULL);
}

static void add_C_and_X(Model *model) {
    const Space *space = &model->space;
    for (int a = 0; a <= space->velocities; a++)
        model_add_field(model, SLOT_C + a, 1 + index_power(space, a), 0, "C_%c",
                        space_letter(space, a));
    for (int m = 0; m <= space->axes; m++)
        for (int a = 0; a <= space->velocities; a++)
            model_add_field(model, SLOT_X + 4 * m + a,
                            2 + index_power(space, m) + index_power(space, a), 0, "X_%c%c",
                            space_letter(space, m), space_letter(space, a));
}

static void add_measure(Model *model, int slot, const char *name) {
    HistoryColumn column = {.field = model_add_field(model, slot, 0, 0, "%s", name),
                            .statistic = LARGEST,
                            .judged = true};
    snprintf(column.name, sizeof column.name, "max_%s", name);
    model_add_column(model, column);
}

static void add_violation(Model *model, int slot, int power, const char *name) {
    HistoryColumn column = {.field = model_add_field(model, slot, power, INTERNAL, "%s", name),
                            .statistic = INNER_MEAN};
    snprintf(column.name, sizeof column.name, "%s", name);
    model_add_column(model, column);
}

void bdnk_add_fields(Model *model) {
    fluid_add_fields(model);
    add_C_and_X(model);
    add_measure(model, SLOT_KN_U, "Kn_u");
    add_measure(model, SLOT_KN_T, "Kn_T");
    add_measure(model, SLOT_A_RATIO, "A_ratio");
    add_measure(model, SLOT_Q_RATIO, "Q_ratio");
    add_violation(model, SLOT_CONSTRAINT, 2, "constraint");
    if (model->space.axes > 1)
        add_violation(model, SLOT_CURL, 3, "curl");
    fluid_add_derived(model);
}
