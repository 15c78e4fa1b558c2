/* Questions about the state at one point, outside the kernels. */
#include "models/fluid/geometry.h"
#include "models/model.h"

static Geometry geometry_at(const Physics *physics, Event event) {
    ALIGNED Row metric[METRIC_ROWS];
    Geometry geometry;
    metric_evaluate(physics, &(Batch){.n = 1, .t = event.t, .x = &event.x}, metric);
    geometry_load(shape_of(physics), metric, 0, &geometry);
    return geometry;
}

void model_carry(const Model *model, Event from, Event to, double *q) {
    Shape s = shape_of(&model->physics);
    Geometry before = geometry_at(&model->physics, from);
    Geometry after = geometry_at(&model->physics, to);
    double T0[4] = {0};
    undensitise(s, &before, q, T0);
    densitise(s, &after, T0, q);
}

static double spatial_norm(const Model *model, const double *vector) {
    double sum = 0;
    for (int j = 1; j < model->conserved; j++)
        sum += square(vector[j]);
    return sqrt(sum);
}

static const char *remedy(const Model *model) {
    if (model->physics.equations != BDNK)
        return "Try a smaller scheme.cfl, scheme.speed = light, or the minmod reconstruction";
    return "Try more grid.cells or a smaller scheme.cfl. If the Knudsen numbers in history.csv "
           "approach 1, the flow has left first-order hydrodynamics: smooth the initial data, "
           "raise the background energy density or lower the viscosity";
}

static void diagnose_bdnk(const Model *model, const double *q, Text *text) {
    const Fluid *fluid = &model->physics.fluid;
    const double *C = q + GROUP_C * model->conserved;
    double spatial = spatial_norm(model, C), T = sqrt(square(C[0]) - square(spatial));
    if (-C[0] > spatial && (T < fluid->temperatures.low || T > fluid->temperatures.high)) {
        text_append(text, "the temperature is T = %.6g GeV, but ", T);
        fluid_explain_limit(fluid, T > fluid->temperatures.high, text);
        return;
    }
    text_append(text, "C_t = %.6g and |C_i| = %.6g give no usable temperature and velocity. %s",
                C[0], spatial, remedy(model));
}

static void diagnose_euler(const Model *model, Event event, const double *q, Text *text) {
    const Fluid *fluid = &model->physics.fluid;
    Geometry geometry = geometry_at(&model->physics, event);
    double T0[4] = {0};
    undensitise(shape_of(&model->physics), &geometry, q, T0);
    double M = spatial_norm(model, T0);
    if (T0[0] <= M || fluid->linear) {
        text_append(text, "Ttt = %.6g and |Tti| = %.6g give no positive energy density. %s", T0[0],
                    M, remedy(model));
        return;
    }
    ALIGNED Row state[4] = {{0}}, slots[SLOTS];
    for (int a = 0; a < model->conserved; a++)
        state[a][0] = q[a];
    model->kernels.observe(model, &(Batch){1, event.t, &event.x, state[0], ROW}, slots);
    text_append(text, "the temperature is T = %.6g GeV, but ", slots[SLOT_T][0]);
    fluid_explain_limit(fluid, slots[SLOT_EPS][0] > fluid->energies.high, text);
}

void model_diagnose(const Model *model, Event event, const double *q, Text *text) {
    for (int v = 0; v < model->variables; v++)
        if (!isfinite(square(q[v]))) {
            text_append(text, "%s is not finite. %s", model->variable[v].name, remedy(model));
            return;
        }
    if (model->physics.equations == BDNK)
        diagnose_bdnk(model, q, text);
    else
        diagnose_euler(model, event, q, text);
}
