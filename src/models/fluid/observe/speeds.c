/* The characteristic speeds, as fields. */
#include "models/fluid/geometry.h"
#include "models/fluid/observe/derived.h"

static int families(const Fluid *fluid) {
    return fluid->frame.a1 > 0 ? FAMILIES : 1;
}

void fluid_add_speeds(Model *model) {
    static const char *const names[FAMILIES] = {"c_sound", "c_plus", "c_minus"};
    static const char *const suffixes[] = {"", "_left", "_right"};
    const Space *space = &model->space;
    const char *unitless = space->spacetime.kind->unitless;
    const int power = (strchr(unitless, space_letter(space, 1)) != NULL) -
                      (strchr(unitless, 't') != NULL); /* of dx/dt */
    for (int n = 0; n < 3 * families(model->fluid); n++)
        model_add_field(model, SLOT_SPEEDS + n, n % 3 ? power : 0, ON_REQUEST | POINTWISE, "%s%s",
                        names[n / 3], suffixes[n % 3]);
}

/* BDNK's speeds are those of sound, times a number that the frame sets. */
void fluid_find_speeds(const Model *model, const Batch *batch, Row *slots) {
    const Fluid *fluid = model->fluid;
    const Shape s = shape_of(model);
    const double factor[FAMILIES] = {1, frame_c_plus(fluid->frame, 1),
                                     frame_c_minus(fluid->frame, 1)};
    Media media;
    observed_media(fluid, batch->n, slots, &media);
    for (int i = 0; i < padded(batch->n); i++) {
        Geometry g;
        double u[4];
        geometry_of(s, batch, i, &g);
        vector_load(s, &slots[SLOT_U][i], ROW, u);
        for (int family = 0; family < families(fluid); family++) {
            const int slot = SLOT_SPEEDS + 3 * family;
            const double c = slots[slot][i] = factor[family] * sqrt(media.row[MEDIUM_CS2][i]);
            const Fan fan = signal_fan(s, &g, u, c, 0);
            slots[slot + 1][i] = fan.mean - fan.spread;
            slots[slot + 2][i] = fan.mean + fan.spread;
        }
    }
}
