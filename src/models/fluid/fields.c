/* The fields that every fluid has. */
#include "models/fluid/fluid_model.h"

/* On a curved metric the pressures along idle axes are of interest too. */
static void add_stress(Model *model) {
    const Space *space = &model->space;
    for (int a = 0; a <= 3; a++)
        for (int b = a; b <= 3; b++) {
            char one = space_letter(space, a), other = space_letter(space, b);
            if (b <= space->velocities || (a == b && spacetime_is_curved(&space->spacetime)))
                model_add_field(model, SLOT_STRESS + 4 * a + b, 4, COMPARED, "T%c%c",
                                one < other ? one : other, one < other ? other : one);
        }
}

void fluid_add_fields(Model *model) {
    model_add_field(model, SLOT_EPS, 4, COMPARED | SHOWS_FRONT | LOGARITHMIC, "eps");
    model_add_field(model, SLOT_P, 4, 0, "P");
    model->admitted = model_add_field(model, SLOT_T, 1, 0, "T");
    for (int d = 0; d < model->space.velocities; d++)
        model_add_field(model, SLOT_V + d, 0, COMPARED | SHOWS_FRONT | ORDER_ONE, "v%c",
                        space_letter(&model->space, 1 + d));
    add_stress(model);
}
