/* The fields that every fluid has. */
#include "models/baryons/baryons.h"

_Static_assert(SLOTS + MAX_USER_FIELDS <= (int)MAX_SLOTS,
               "the rows of an observation hold all slots");

/* On a curved metric the pressures along idle axes are of interest too. */
void fluid_add_stress(Model *model) {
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
    model_add_field(model, SLOT_EPS, 4, COMPARED | SHOWS_FRONT | LOGARITHMIC | POINTWISE, "eps");
    model_add_field(model, SLOT_P, 4, POINTWISE, "P");
    model->admitted = model_add_field(model, SLOT_T, 1, TEMPERATURE | SYMPTOM | POINTWISE, "T");
    for (int d = 0; d < model->space.velocities; d++)
        model_add_field(model, SLOT_V + d, 0,
                        COMPARED | SHOWS_FRONT | ORDER_ONE | SYMPTOM | POINTWISE, "v%c",
                        space_letter(&model->space, 1 + d));
    fluid_add_stress(model);
    if (model->fluid->matter == BARYONS)
        baryons_add_fields(model);
}

static void add_landau_frame(Model *model) {
    const Space *space = &model->space;
    const int *coordinate = space->coordinate;
    int unused[LANDAU_QUANTITIES],
        *landau = model->fluid->matter == NEUTRAL ? model->landau : unused;
    landau[LANDAU_EPS] = model_add_field(model, SLOT_EPS_LANDAU, 4, 0, "eps_landau");
    landau[LANDAU_T] = model_add_field(model, SLOT_T_LANDAU, 1, TEMPERATURE, "T_landau");
    for (int d = 0; d < space->velocities; d++)
        landau[LANDAU_V + coordinate[d]] = model_add_field(
            model, SLOT_V_LANDAU + d, 0, 0, "v%c_landau", space_letter(space, 1 + d));
    for (int j = 1; j <= 3; j++)
        for (int k = j; k <= 3; k++) {
            const int n = LANDAU_SHEAR + shear_index(1 + coordinate[j - 1], 1 + coordinate[k - 1]);
            if (k <= space->velocities || j == k)
                landau[n] = model_add_field(model, SLOT_SHEAR + shear_index(j, k), 4, 0, "%s",
                                            landau_quantities[n].name);
        }
    landau[LANDAU_BULK] = model_add_field(model, SLOT_BULK, 4, 0, "Pi");
    landau[LANDAU_UNMATCHED] = model_add_field(
        model, SLOT_UNMATCHED, 0, model->fluid->frame.a1 > 0 ? 0 : INTERNAL, "unmatched");
}

/* A component takes a flow along both of the other axes. */
static void add_vorticity(Model *model) {
    const Space *space = &model->space;
    for (int d = 0; d < 3; d++)
        if (space->velocities == 3 || (space->velocities == 2 && d == 2))
            model_add_field(model, SLOT_VORTICITY + d, 1, 0, "vorticity_%c",
                            space_letter(space, 1 + d));
}

void fluid_add_derived(Model *model) {
    add_landau_frame(model);
    if (model->fluid->matter == BARYONS)
        baryons_add_landau_fields(model);
    model_add_field(model, SLOT_ENTROPY, 3, 0, "entropy");
    model_add_field(model, SLOT_PRODUCTION, 4, 0, "entropy_production");
    add_vorticity(model);
    fluid_add_speeds(model);
    fluid_add_columns(model);
}
