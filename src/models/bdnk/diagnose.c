/* Why a state of the BDNK model is not physical. */
#include "base/units.h"
#include "models/bdnk/bdnk.h"

void bdnk_diagnose(const Model *model, Place place, const double *q, Text *text) {
    (void)place;
    const Fluid *fluid = model->fluid;
    const double *C = q + GROUP_C * components_of(model);
    double spatial = fluid_spatial_norm(model, C), T = sqrt(square(C[0]) - square(spatial));
    if (model_not_finite(model, q)) {
        text_append(text, "%s is not finite", model_not_finite(model, q));
    } else if (-C[0] > spatial && (T < fluid->temperatures.low || T > fluid->temperatures.high)) {
        text_append(text, "the temperature is T = %s, but ", shown('T', T).text);
        fluid_explain_limit(fluid, T > fluid->temperatures.high, text);
    } else {
        text_append(text, "C_t = %.6g and |C_i| = %.6g give no usable temperature and velocity",
                    C[0], spatial);
    }
}
