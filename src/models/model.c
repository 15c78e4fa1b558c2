/* Chooses a model's kernels, and names its variables and output fields. */
#include "models/model.h"

#include <stdio.h>

#include "models/bdnk/cleaning.h"
#include "models/kernels.h"

enum { ALL_AXES = 7 };

static char letter(const Physics *physics, int a) {
    return "txyz"[a == 0 ? 0 : 1 + physics->coordinate[a - 1]];
}

/* Adds one variable per component a, named by the prefix and the component's letter. */
static void add_group(Model *model, const char *prefix, unsigned parity, unsigned fluxes,
                      bool sourced) {
    for (int a = 0; a < model->conserved; a++) {
        Variable *variable = &model->variable[model->variables++];
        *variable = (Variable){
            .parity = parity ^ (a ? 1U << (a - 1) : 0), .fluxes = fluxes, .sourced = sourced};
        snprintf(variable->name, sizeof variable->name, "%s%c", prefix, letter(&model->physics, a));
    }
}

/* A mirror along its own axis leaves a pseudovector's component alone; the others flip it. */
static void add_cleaning_variables(Model *model) {
    int axes = model->physics.axes;
    for (int k = axes == 3 ? 0 : 2; k < 3; k++) {
        char prefix[] = "varphi_?";
        prefix[7] = letter(&model->physics, 1 + k);
        add_group(model, prefix, ALL_AXES ^ (1U << k), ALL_AXES, true);
    }
    if (axes == 3)
        add_group(model, "phi_", ALL_AXES, ALL_AXES, true);
}

static void add_fluid_variables(Model *model) {
    const Physics *physics = &model->physics;
    model->conserved = 1 + physics->velocities;
    add_group(model, "Tt", 0, ALL_AXES, false);
    model->variable[0].sourced = physics->spacetime.kind->depends_on_t;
    model->variable[1].sourced = physics->spacetime.kind->depends_on_x;
    if (physics->equations == EULER)
        return;
    add_group(model, "C_", 0, 0, true);
    for (int d = 0; d < physics->axes; d++) {
        char prefix[] = {'X', '_', letter(physics, 1 + d), '\0'};
        add_group(model, prefix, 1U << d, is_cleaned(physics) ? ALL_AXES : 1U << d, false);
    }
    if (is_cleaned(physics))
        add_cleaning_variables(model);
}

/* Adds a field named by the stem and the letters of up to two indices (-1 for none). Its units are
 * GeV to the given power. */
static void add_observable(Model *model, int slot, const char *stem, int a, int b, int power) {
    Observable *field = &model->observable[model->observables++];
    char indices[3] = {0};
    if (a >= 0)
        indices[0] = letter(&model->physics, a);
    if (b >= 0)
        indices[1] = letter(&model->physics, b);
    field->slot = slot;
    snprintf(field->name, sizeof field->name, "%s%s", stem, indices);
    if (power == 0 || power == 1)
        snprintf(field->units, sizeof field->units, "%s", power ? "GeV" : "1");
    else
        snprintf(field->units, sizeof field->units, "GeV^%d", power % 10);
}

static void add_fluid_observables(Model *model) {
    const Physics *physics = &model->physics;
    add_observable(model, SLOT_EPS, "eps", -1, -1, 4);
    add_observable(model, SLOT_P, "P", -1, -1, 4);
    add_observable(model, SLOT_T, "T", -1, -1, 1);
    for (int d = 0; d < physics->velocities; d++)
        add_observable(model, SLOT_V + d, "v", 1 + d, -1, 0);
    for (int a = 0; a <= 3; a++)
        for (int b = a; b <= 3; b++) {
            bool in_order = letter(physics, a) <= letter(physics, b);
            if (b <= physics->velocities || (a == b && spacetime_is_curved(&physics->spacetime)))
                add_observable(model, SLOT_STRESS + 4 * a + b, "T", in_order ? a : b,
                               in_order ? b : a, 4);
        }
}

/* A covariant index along a coordinate without units, such as a rapidity, takes one GeV less. */
static int index_power(const Physics *physics, int a) {
    return -(strchr(physics->spacetime.kind->unitless, letter(physics, a)) != NULL);
}

static void add_viscous_observables(Model *model) {
    const Physics *physics = &model->physics;
    for (int a = 0; a <= physics->velocities; a++)
        add_observable(model, SLOT_C + a, "C_", a, -1, 1 + index_power(physics, a));
    for (int m = 0; m <= physics->axes; m++)
        for (int a = 0; a <= physics->velocities; a++)
            add_observable(model, SLOT_X + 4 * m + a, "X_", m, a,
                           2 + index_power(physics, m) + index_power(physics, a));
    add_observable(model, SLOT_KN_U, "Kn_u", -1, -1, 0);
    add_observable(model, SLOT_KN_T, "Kn_T", -1, -1, 0);
    add_observable(model, SLOT_A_RATIO, "A_ratio", -1, -1, 0);
    add_observable(model, SLOT_Q_RATIO, "Q_ratio", -1, -1, 0);
}

static Kernels choose_kernels(const Physics *physics, Isa isa) {
    if (physics->equations == BURGERS)
        return KERNEL_FOR(isa, burgers_kernels);
    if (physics->equations == EULER)
        return KERNEL_FOR(isa, euler_kernels);
    bool special = physics->fluid.conformal && physics->velocities == 1 &&
                   !spacetime_is_curved(&physics->spacetime);
    return special && !physics->general_kernel ? KERNEL_FOR(isa, conformal_kernels)
                                               : KERNEL_FOR(isa, general_kernels);
}

Model model_create(const Physics *physics, Isa isa) {
    Model model = {.physics = *physics, .kernels = choose_kernels(physics, isa)};
    if (physics->equations == BURGERS) {
        model.variables = model.conserved = 1;
        model.variable[0] = (Variable){.name = "u", .parity = 1, .fluxes = 1, .sourced = true};
        add_observable(&model, SLOT_EPS, "u", -1, -1, 0);
        return model;
    }
    add_fluid_variables(&model);
    add_fluid_observables(&model);
    if (physics->equations == BDNK)
        add_viscous_observables(&model);
    return model;
}

int model_find_slot(const Model *model, int slot) {
    for (int i = 0; i < model->observables; i++)
        if (model->observable[i].slot == slot)
            return i;
    return -1;
}
