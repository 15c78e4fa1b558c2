/* The history's columns that every fluid has, and the criteria that judge them. */
#include "models/fluid/observe/derived.h"

#define FIRST_ORDER(remedy)                                                                        \
    {                                                                                              \
        .key = "first_order", .title = "first-order hydrodynamics",                                \
        .verdicts = {"valid", "marginal", "outside"},                                              \
        .advice =                                                                                  \
            "The viscous corrections were not small, which more cells do not cure: smooth the "    \
            "initial data or lower the viscosity" remedy,                                          \
        .needs_smoothness = true                                                                   \
    }

static const Criterion first_order =
    FIRST_ORDER(". For a dilute edge or a strong shock, use regulator.enabled = on, which for BDNK "
                "takes scheme.formulation = compact");
static const Criterion regulated_first_order = FIRST_ORDER(", or regulator.knudsen");

static const Criterion energy_conditions = {.key = "energy_conditions",
                                            .title = "energy conditions",
                                            .verdicts = {"hold", "dominant_fails", "weak_fails"}};

static const Criterion regulator = {
    .key = "regulator",
    .title = "regulator",
    .verdicts = {"slight", "strong", "excessive"},
    .advice = "The regulator's repairs have added too much energy: lower regulator.T_floor or the "
              "viscosity, or smooth the initial data"};

static const Criterion blends = {.key = "blends",
                                 .title = "blends towards first order",
                                 .verdicts = {"slight", "strong", "excessive"}};

/* An expansion in gradients needs its corrections far below 1. */
void fluid_add_correction(Model *model, int slot, unsigned roles, const char *name) {
    const bool regulated = model->fluid->regulator.enabled;
    model_add_extreme(
        model, model_add_field(model, slot, 0, roles, "%s", name), LARGEST,
        (Judgement){regulated ? &regulated_first_order : &first_order, 0.1, 0.5, false});
}

void fluid_add_relative_correction(Model *model, int slot, const char *name) {
    static const Criterion none = {0};
    model_add_extreme(model, model_add_field(model, slot, 0, 0, "%s", name), LARGEST,
                      (Judgement){&none, 0.1, 0.5, false});
}

static int add_internal(Model *model, int slot, int power, const char *name) {
    return model_add_field(model, slot, power, INTERNAL, "%s", name);
}

/* The stiffest fluid has no margin in the dominant condition, so round-off must not count. */
static void add_energy_conditions(Model *model) {
    const Judgement weak = {&energy_conditions, 0, 0, false};
    const Judgement dominant = {&energy_conditions, -1e-6, -INFINITY, false};
    model_add_extreme(model, add_internal(model, SLOT_ENERGY_RATIO, 0, "Ttt_ratio"), SMALLEST,
                      weak);
    model_add_extreme(model, add_internal(model, SLOT_WEAK_ENERGY, 0, "weak_margin"), SMALLEST,
                      weak);
    model_add_extreme(model, add_internal(model, SLOT_DOMINANT_ENERGY, 0, "dominant_margin"),
                      SMALLEST, dominant);
}

static void add_departure(Model *model, const char *name, Statistic statistic, Departure kind,
                          Judgement judgement) {
    HistoryColumn column = {.statistic = statistic, .order = (int)kind, .judgement = judgement};
    snprintf(column.name, sizeof column.name, "%s", name);
    model_add_column(model, column);
}

static void add_regulator(Model *model) {
    const Judgement share = {&regulator, 0.01, 0.1, false};
    add_departure(model, "repaired_energy", DEPARTED, ADDED, (Judgement){0});
    add_departure(model, "repaired_momentum", DEPARTED, CUT_MOMENTUM, (Judgement){0});
    model_add_column(model, (HistoryColumn){"repaired_share", REPAIRED_SHARE,
                                            .judgement = {&regulator, 1e-4, 0.01, true}});
    add_departure(model, "slowed_share", DEPARTED_SHARE, SLOWED, share);
    model_add_column(model,
                     (HistoryColumn){"vacuum_share", TOTAL_SHARE,
                                     add_internal(model, SLOT_VACUUM_ENERGY, 4, "vacuum Ttt"),
                                     .judgement = share});
    if (model->fluid->viscous)
        fluid_add_cuts(model);
}

void fluid_add_cuts(Model *model) {
    add_departure(model, "unsolved_share", DEPARTED_SHARE, UNSOLVED,
                  (Judgement){&regulator, 0.01, 0.1, false});
    model_add_column(model, (HistoryColumn){"cut_share", SHARE,
                                            add_internal(model, SLOT_CUT_ENERGY, 4, "cut Ttt"),
                                            model_find_field(model, "Ttt"),
                                            .judgement = {&regulator, 0.1, INFINITY, false}});
}

static void add_transverse_shape(Model *model) {
    for (int order = 2; order <= 4; order++) {
        HistoryColumn column = {.statistic = ECCENTRICITY, .order = order};
        snprintf(column.name, sizeof column.name, "eccentricity_%d", order);
        model_add_column(model, column);
    }
    HistoryColumn column = {.name = "momentum_anisotropy", .statistic = ANISOTROPY};
    column.field = add_internal(model, SLOT_STRESS_PLUS, 4, "Txx - Tyy");
    column.across = add_internal(model, SLOT_STRESS_CROSS, 4, "2 Txy");
    column.per = add_internal(model, SLOT_STRESS_TRACE, 4, "Txx + Tyy");
    model_add_column(model, column);
}

static void add_integral(Model *model, const char *name, int field) {
    HistoryColumn column = {.statistic = INTEGRAL, .field = field};
    snprintf(column.name, sizeof column.name, "%s", name);
    model_add_column(model, column);
}

static void add_entropy(Model *model) {
    model->entropy.density = model_find_field(model, "entropy");
    add_integral(model, "entropy", model->entropy.density);
    if (!model->fluid->viscous)
        return;
    model->entropy.production = add_internal(model, SLOT_PRODUCTION_RATE, 4, "production rate");
    add_integral(model, "entropy_production", model->entropy.production);
    model->entropy.flux = model->observables;
    for (int d = 0; d < model->space.axes; d++)
        add_internal(model, SLOT_ENTROPY_FLUX + d, 3, "entropy flux");
}

void fluid_add_columns(Model *model) {
    const Fluid *fluid = model->fluid;
    const Space *space = &model->space;
    if (fluid->viscous && !fluid->conformal)
        fluid_add_correction(model, SLOT_BULK_RATIO, 0, "Pi_ratio");
    if (fluid->viscous && fluid->matter == BARYONS)
        fluid_add_correction(model, SLOT_DIFFUSION_RATIO, 0, "diffusion_ratio");
    if (fluid->viscous)
        add_energy_conditions(model);
    model_add_extreme(model, model_find_role(model, TEMPERATURE), LARGEST, (Judgement){0});
    if (spacetime_is_curved(&space->spacetime))
        model_add_field(model, SLOT_VOLUME, 0, INTERNAL | CELL_VOLUME, "proper volume");
    add_entropy(model);
    if (space->axes >= 2 && space->coordinate[1] == 1)
        add_transverse_shape(model);
    if (fluid->regulator.enabled)
        add_regulator(model);
    if (fluid->weno || model->faces.guards_limiters)
        add_departure(model, "blended_share", DEPARTED_SHARE, BLENDED,
                      (Judgement){&blends, 0.01, 0.1, false});
    if (fluid->viscous)
        fluid_add_correction(model, SLOT_KNUDSEN, 0, "Kn");
}
