/* The fields and history columns of the BDNK model. */
#include <string.h>

#include "models/bdnk/bdnk.h"
#include "models/fluid/observe/derived.h"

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

static const Criterion constraint = {
    .key = "constraint",
    .title = "constraint X = dC",
    .verdicts = {"kept", "strained", "broken"},
    .advice = "X had drifted away from the gradient of C: raise scheme.constraint_damping, and "
              "start with initial.gradients = accurate"};

static int add_violation(Model *model, int slot, int power, const char *name) {
    HistoryColumn column = {.field = model_add_field(model, slot, power, INTERNAL, "%s", name),
                            .statistic = INNER_MEAN};
    snprintf(column.name, sizeof column.name, "%s", name);
    model_add_column(model, column);
    return column.field;
}

static void add_constraints(Model *model) {
    const int violation = add_violation(model, SLOT_CONSTRAINT, 2, "constraint");
    if (model->space.axes > 1)
        add_violation(model, SLOT_CURL, 3, "curl");
    const int scale = model_add_field(model, SLOT_CONSTRAINT_SCALE, 2, INTERNAL, "gradient of C");
    model_add_column(model, (HistoryColumn){"max_constraint_ratio", INNER_RATIO, violation, scale,
                                            .judgement = {&constraint, 0.1, 0.5, false}});
}

static const Criterion causality = {
    .key = "causality",
    .title = "causality of the frame",
    .verdicts = {"met", "violated", "violated"},
    .advice = "The frame was acausal, as model.acausal allows: try one with a smaller c+"};

void bdnk_add_fields(Model *model) {
    fluid_add_fields(model);
    if (model->fluid->matter == NEUTRAL) {
        add_C_and_X(model);
        fluid_add_relative_correction(model, SLOT_KN_U, "Kn_u");
        fluid_add_relative_correction(model, SLOT_KN_T, "Kn_T");
    }
    fluid_add_correction(model, SLOT_A_RATIO, 0, "A_ratio");
    fluid_add_correction(model, SLOT_Q_RATIO, 0, "Q_ratio");
    if (!bdnk_of(model)->compact)
        add_constraints(model);
    fluid_add_derived(model);
    if (model->fluid->may_be_acausal)
        model_add_extreme(model, model_find_field(model, "c_plus"), LARGEST,
                          (Judgement){&causality, FASTEST_CAUSAL_SPEED, INFINITY, false});
}
