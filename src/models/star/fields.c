/* A star's fields, and the columns of its history. */
#include "models/fluid/geometry.h"
#include "models/fluid/observe/derived.h"
#include "models/star/star.h"

/* It has no Landau frame's fields, and takes their rows. */
enum {
    SLOT_H = SLOT_EPS_LANDAU,
    SLOT_LAPSE,
    SLOT_COMPACTNESS,
    SLOT_MASS, /* this and the rest are per proper volume */
    SLOT_REST_MASS,
    SLOT_SURFACE_MASS
};

static const Criterion surface = {
    .key = "surface",
    .title = "treatment of the surface",
    .verdicts = {"slight", "strong", "excessive"},
    .advice = "Much of the star lay in its softened surface: use more grid.cells",
    .always_shown = true};

static void add_column(Model *model, const char *name, Statistic statistic, int field) {
    HistoryColumn column = {.statistic = statistic, .field = field};
    snprintf(column.name, sizeof column.name, "%s", name);
    model_add_column(model, column);
}

static int add_density(Model *model, int slot, const char *name) {
    return model_add_field(model, slot, 4, INTERNAL, "%s", name);
}

static void add_columns(Model *model) {
    add_column(model, "mass", INTEGRAL, add_density(model, SLOT_MASS, "mass density"));
    add_column(model, "rest_mass", INTEGRAL, add_density(model, SLOT_REST_MASS, "rest mass"));
    add_column(model, "central_eps", CENTRAL, model_find_field(model, "eps"));
    add_column(model, "central_lapse", CENTRAL, model_find_field(model, "lapse"));
    add_column(model, "central_time", CENTRAL_TIME, 0);
    model_add_extreme(model, model_find_field(model, "compactness"), LARGEST, (Judgement){0});
    model_add_column(model, (HistoryColumn){"surface_share", TOTAL_SHARE,
                                            add_density(model, SLOT_SURFACE_MASS, "surface mass"),
                                            .judgement = {&surface, 0.01, 0.1, false}});
    model_add_column(model, (HistoryColumn){"stilled_share", DEPARTED_SHARE, .order = CUT_MOMENTUM,
                                            .judgement = {&surface, 0.01, 0.1, false}});
    if (!model->fluid->viscous)
        return;
    fluid_add_correction(model, SLOT_A_RATIO, 0, "A_ratio");
    fluid_add_correction(model, SLOT_Q_RATIO, 0, "Q_ratio");
    fluid_add_correction(model, SLOT_KNUDSEN, 0, "Kn");
    if (model->fluid->regulator.enabled)
        fluid_add_cuts(model);
}

/* The tail's velocity does not converge, and carries nothing: the ladder compares the momentum. */
void star_add_fields(Model *model) {
    model_add_field(model, SLOT_EPS, 4, COMPARED | SYMPTOM | POINTWISE, "eps");
    model_add_field(model, SLOT_P, 4, SHOWS_FRONT | POINTWISE, "P");
    model_add_field(model, SLOT_N, 4, POINTWISE, "rho");
    model->admitted = model_add_field(model, SLOT_H, 0, POINTWISE, "ln_h");
    model_add_field(model, SLOT_V, 0, ORDER_ONE | SYMPTOM | POINTWISE, "vx");
    fluid_add_stress(model);
    model_add_field(model, SLOT_LAPSE, 0, COMPARED | ORDER_ONE | POINTWISE, "lapse");
    model_add_field(model, SLOT_COMPACTNESS, 0, ORDER_ONE | POINTWISE, "compactness");
    model_add_field(model, SLOT_VOLUME, 0, INTERNAL | CELL_VOLUME, "proper volume");
    add_columns(model);
}

/* Kn = (4 eta/3 + zeta) |grad u| / (cs2 w), with the viscosity that the surface leaves. */
static double knudsen(const Geometry *g, const Medium *m, double u, double slope) {
    const double along = slope * g->inverse_h[1],
                 across = g->spreading[2] * u + g->centre[2] * along;
    return m->viscous_share * (4 * m->eta / 3 + m->zeta) / (m->cs2 * (m->eps + m->P)) *
           sqrt(square(along) + 2 * square(across));
}

/* The rest mass has the current (P u^a - T^{ab} u_b) / h, as a warm fluid's entropy has with T. */
void star_observe(const Model *model, const Batch *batch, const Media *media, Row *slots) {
    const Shape s = shape_of(model);
    for (int i = 0; i < padded(batch->n); i++) {
        const Medium m = medium_of(COLD, media, i);
        Geometry g;
        double u[4], T[4][4];
        geometry_of(s, batch, i, &g);
        observed_flow(slots, i, u, T);
        slots[SLOT_N][i] = media->row[MEDIUM_N][i];
        slots[SLOT_H][i] = *variable_at(batch, layout_for(s).primitives, i);
        slots[SLOT_LAPSE][i] = g.lapse;
        slots[SLOT_VOLUME][i] = g.h[1];
        slots[SLOT_COMPACTNESS][i] = 1 - square(g.inverse_h[1]);
        slots[SLOT_MASS][i] = batch->q[i] * g.inverse_weight * g.inverse_h[1];
        slots[SLOT_REST_MASS][i] = (m.P * u[0] - product(T[0], u)) / m.T;
        slots[SLOT_SURFACE_MASS][i] = (1 - m.viscous_share) * batch->q[i] * g.inverse_h[1];
        slots[SLOT_CUT_ENERGY][i] = (1 - slots[SLOT_CUT][i] < 0.9 * m.viscous_share) * T[0][0];
        slots[SLOT_KNUDSEN][i] = knudsen(&g, &m, u[1], batch_gradient(batch, 0, 1, i));
    }
}
