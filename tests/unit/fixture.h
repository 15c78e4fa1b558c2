/* Models built without an input file, and their kernels called on one point. */
#pragma once

#include <stdlib.h>

#include "base/allocate.h"
#include "check.h"
#include "config/config.h"
#include "config/input.h"
#include "models/bdnk/bdnk.h"

enum { MAX_MODELS = 64 };

typedef struct {
    Eos *eos;
    Formula *eta_over_s, *zeta_over_s;
    Fluid fluid;
    Space space;
    bool general_kernel;
    const char *more_keys;
    int models;
    char *recipe[MAX_MODELS]; /* what each model was made from */
    Model *model[MAX_MODELS];
} Fixture;

/* A flat BDNK fluid along x, in F2. cs2 = 0 selects HotQCD, and NULL viscosities an ideal fluid. */
static inline Fixture fixture_create(double cs2, const char *eta_over_s, const char *zeta_over_s) {
    Error error;
    const Constants none = {0};
    Fixture f = {.eos = cs2 > 0 ? eos_linear(10, cs2) : eos_hotqcd(),
                 .more_keys = "[cleaning]\nenabled = off\n"};
    if (eta_over_s) {
        f.eta_over_s = formula_compile(eta_over_s, "T", &none, &error);
        f.zeta_over_s = formula_compile(zeta_over_s, "T", &none, &error);
    }
    f.space = (Space){
        .axes = 1, .velocities = 1, .coordinate = {0, 1, 2}, .spacetime = {.kind = metric_kind(0)}};
    f.fluid = (Fluid){.eos = f.eos,
                      .linear = cs2 > 0,
                      .cs2 = cs2,
                      .viscous = eta_over_s != NULL,
                      .eta = {f.eta_over_s, eta_over_s != NULL},
                      .zeta = {f.zeta_over_s, true},
                      .frame = named_frames[1]};
    fluid_prepare(&f.fluid);
    return f;
}

static inline void fixture_set_frame(Fixture *f, Frame frame) {
    fluid_release(&f->fluid);
    f->fluid.frame = frame;
    fluid_prepare(&f->fluid);
}

static inline char *fixture_input(const Fixture *f) {
    static const char *const grids[] = {"cells = 4", "y = 0, 1\ncells = 4, 4",
                                        "y = 0, 1\nz = 0, 1\ncells = 4, 4, 4"};
    return string_format("[model]\nequations = %s\n[scheme]\nkernel = %s\n[time]\nend = 1\n"
                         "[grid]\nx = 0, 1\n%s\n%s",
                         f->eta_over_s ? "bdnk" : "euler",
                         f->general_kernel || !f->fluid.conformal ? "general" : "auto",
                         grids[f->space.axes - 1], f->more_keys);
}

static inline Model *fixture_make_model(const Fixture *f, const char *input, Isa isa) {
    const Catalogue catalogue = config_catalogue((const KeySet *[]){NULL});
    Model *model = allocate(1, sizeof *model);
    Error error;
    Settings settings = {0};
    Config config = {0};
    Eos *cheap = eos_linear(10, 1.0 / 3);
    assert_true(input_parse(&catalogue, input, "fixture", &settings, &error) &&
                config_create(&config, &catalogue, &settings, &error) &&
                model_create(model, config.kind, f->space,
                             &(ModelSetup){&config.keys, &config.grid, cheap, isa}, &error));
    config_free(&config);
    eos_free(cheap);
    return model;
}

/* The model of the fixture as it is now. Models and fluids are slow to make, so each model is made
 * once, and borrows the fixture's fluid. */
static inline Model fixture_model(Fixture *f, Isa isa) {
    char *input = fixture_input(f);
    char *recipe = string_format("%s%d %d %p", input, isa, f->space.velocities,
                                 (const void *)f->space.spacetime.kind);
    int n = 0;
    while (n < f->models && strcmp(f->recipe[n], recipe) != 0)
        n++;
    if (n == f->models) {
        f->recipe[next_index(&f->models, MAX_MODELS)] = string_copy(recipe);
        f->model[n] = fixture_make_model(f, input, isa);
    }
    free(recipe);
    free(input);
    Model borrowing = *f->model[n];
    borrowing.space = f->space;
    borrowing.fluid = &f->fluid;
    return borrowing;
}

static inline void fixture_free(Fixture *f) {
    for (int n = 0; n < f->models; n++) {
        model_free(f->model[n]);
        free(f->model[n]);
        free(f->recipe[n]);
    }
    fluid_release(&f->fluid);
    formula_free(f->eta_over_s);
    formula_free(f->zeta_over_s);
    eos_free(f->eos);
}

/* A batch of one point, at t = x = 0 and with no damping. */
static inline Batch one_point(const Model *model, Row *q, const double *gradient, Row *geometry) {
    const Geometry g = geometry_at(&model->space.spacetime, model->space.coordinate, 0, 0);
    static ptrdiff_t offset[GEOMETRY_ROWS];
    for (int m = 0; m < GEOMETRY_ROWS; m++)
        offset[m] = m * ROW;
    for (int m = 0; m < GEOMETRY_ROWS; m++)
        for (int i = 0; i < LANES; i++)
            memcpy(&geometry[m][i], (const char *)&g + (size_t)m * sizeof(double), sizeof(double));
    return (Batch){
        .n = 1, .q = q[0], .stride = ROW, .gradient = gradient, .geometry = {geometry[0], offset}};
}

/* All that the kernels say of one state. What they leave unset is zero. */
typedef struct {
    double F[3][MAX_VARIABLES], speed[3], S[MAX_VARIABLES], rate, slots[SLOTS];
} Response;

static inline Response respond(const Model *model, const double *q) {
    static const double inverse_spacing[3] = {1, 1, 1};
    static const Row flat[GRADIENT_ROWS];
    ALIGNED Row state[MAX_VARIABLES] = {{0}}, rows[SLOTS] = {{0}}, one;
    for (int v = 0; v < model->variables; v++)
        state[v][0] = q[v];
    ALIGNED Row geometry[GEOMETRY_ROWS];
    const Batch batch = one_point(model, state, flat[0], geometry);
    Response r = {0};
    bool wanted[MAX_SLOTS] = {0};
    for (int slot = 0; slot < SLOT_EPS_LANDAU; slot++)
        wanted[slot] = true;
    model->kernels->observe(model, &batch, wanted, rows);
    for (int slot = 0; slot < SLOTS; slot++)
        r.slots[slot] = rows[slot][0];
    for (int d = 0; d < model->space.axes; d++) {
        model->kernels->flux(model, &batch, d, rows, one);
        r.speed[d] = one[0];
        for (int v = 0; v < model->variables; v++)
            r.F[d][v] = model->variable[v].fluxes >> d & 1 ? rows[v][0] : 0;
    }
    model->kernels->source(model, &batch, rows);
    for (int v = 0; v < model->variables; v++)
        r.S[v] = model->variable[v].sourced ? rows[v][0] : 0;
    model->kernels->bounds(model, &batch, inverse_spacing, rows);
    r.rate = rows[BOUND_RATE][0];
    return r;
}

/* The model's state for initial data: C_a, and its gradient along each axis (NULL for none). */
static inline void start_from(const Model *model, const double C[4], double gradient[3][4],
                              double *q) {
    ALIGNED Row geometry[GEOMETRY_ROWS], samples[MAX_SAMPLES] = {{0}},
                                         gradients[GRADIENT_ROWS] = {{0}}, rows[MAX_VARIABLES];
    for (int a = 0; a < 4; a++) {
        samples[SAMPLE_C + a][0] = C[a];
        samples[SAMPLE_STRESS + a][0] = NAN;
        for (int d = 0; gradient && d < 3; d++)
            gradients[MAX_DIFFERENTIATED * d + a][0] = gradient[d][a];
    }
    const Batch batch = one_point(model, samples, gradients[0], geometry);
    model->kernels->initial(model, &batch, rows);
    for (int v = 0; v < model->variables; v++)
        q[v] = rows[v][0];
}

/* C_a = T u_a, with each of the first `velocities` components of u within the limit. */
static inline void random_flow(uint64_t *seed, double T, int velocities, double limit,
                               double C[4]) {
    double gamma2 = 1;
    for (int j = 1; j <= 3; j++) {
        C[j] = j <= velocities ? T * random_uniform(seed, -limit, limit) : 0;
        gamma2 += square(C[j] / T);
    }
    C[0] = -T * sqrt(gamma2);
}
