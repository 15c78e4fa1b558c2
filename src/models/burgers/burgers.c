/* The damped Burgers equation, d_t u + d_x (u^2 / 2) = -nu u: a whole model in one file. */
#include <string.h>

#include "base/allocate.h"
#include "models/model.h"

typedef struct {
    double nu;
} Burgers;

static double damping(const Model *model) {
    return ((const Burgers *)model->parameters)->nu;
}

static void flux(const Model *model, const Batch *batch, int d, Row *F, double *speed) {
    (void)model, (void)d;
    const double *u = batch->q;
#pragma omp simd
    for (int i = 0; i < padded(batch->n); i++) {
        F[0][i] = 0.5 * u[i] * u[i];
        speed[i] = fabs(u[i]);
    }
}

static void source(const Model *model, const Batch *batch, Row *S) {
    const double *u = batch->q, nu = damping(model);
#pragma omp simd
    for (int i = 0; i < padded(batch->n); i++)
        S[0][i] = -nu * u[i];
}

/* The CFL step grows as u decays, so the damping must bound it. */
static void bounds(const Model *model, const Batch *batch, const double *inverse_spacing,
                   double *crossing, double *rate) {
    const double *u = batch->q, nu = damping(model), inverse_dx = inverse_spacing[0];
#pragma omp simd
    for (int i = 0; i < padded(batch->n); i++) {
        crossing[i] = fabs(u[i]) * inverse_dx;
        rate[i] = checked_rate(nu / MOST_CHANGE_PER_STEP, true, u[i] * u[i]);
    }
}

/* u is at once the input, the sample, the variable and the field. */
static bool sample(const Model *model, const bool *given, const double *inputs, double *samples,
                   InputFault *fault) {
    (void)model, (void)given;
    samples[0] = inputs[0];
    return isfinite(inputs[0]) || refuse_input(fault, 0, "u", inputs[0], "it must be finite");
}

static void initial(const Model *model, const Batch *samples, Row *q) {
    (void)model;
    memcpy(q[0], samples->q, (size_t)samples->n * sizeof(double));
}

static void observe(const Model *model, const Batch *batch, const bool *wanted, Row *slots) {
    (void)wanted;
    initial(model, batch, slots);
}

static bool create(Model *model, const ModelSetup *setup, Error *error) {
    (void)error;
    Burgers *burgers = model->parameters = allocate(1, sizeof *burgers);
    burgers->nu = keys_number(setup->keys, "model.damping");
    model->kernels = (Kernels){.name = "burgers",
                               .flux = flux,
                               .source = source,
                               .bounds = bounds,
                               .initial = initial,
                               .observe = observe};
    model->samples = model->differentiated_samples = 1;
    model_add_variable(
        model,
        (Variable){.name = "u", .total = "total_u", .parity = 1, .fluxes = 1, .sourced = true});
    model_add_field(model, 0, 0, COMPARED | SHOWS_FRONT, "u");
    return true;
}

static const Option options[] = {
    {KEY("model.damping", NUMBER, "0", "nu of the Burgers equation"), NOT_NEGATIVE},
    {KEY("initial.u", FORMULA, NULL, "u of the Burgers equation"), .variables = "txyz",
     .replaces = "initial.file initial.columns"},
    {0}};

static const KeySet keys = {.options = options};

const ModelKind burgers_model = {.name = "burgers",
                                 .keys = (const KeySet *const[]){&keys, NULL},
                                 .one_axis = true,
                                 .inputs = (const Input[]){{"u", ALL_AXES}, {0}},
                                 .alternatives = 1,
                                 .create = create,
                                 .sample = sample};
