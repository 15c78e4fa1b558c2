/* Linear advection, d_t f + a d_x f = 0: the model that docs/architecture.md adds as its example.
 */
#include <string.h>

#include "base/allocate.h"
#include "models/model.h"

static double velocity(const Model *model) {
    return *(const double *)model->parameters;
}

static void flux(const Model *model, const Batch *batch, int d, Row *F, double *speed) {
    (void)d;
    for (int i = 0; i < padded(batch->n); i++) {
        F[0][i] = velocity(model) * batch->q[i];
        speed[i] = fabs(velocity(model));
    }
}

static void source(const Model *model, const Batch *batch, Row *S) {
    (void)model, (void)batch, (void)S;
}

static void bounds(const Model *model, const Batch *batch, const double *inverse_spacing,
                   Row *rows) {
    for (int i = 0; i < padded(batch->n); i++) {
        rows[BOUND_CROSSING][i] = fabs(velocity(model)) * inverse_spacing[0];
        rows[BOUND_RATE][i] = checked_rate(0, true, batch->q[i]);
    }
}

static bool sample(const Model *model, const bool *given, const double *values, double *samples,
                   InputFault *fault) {
    (void)model, (void)given;
    samples[0] = values[0];
    return isfinite(values[0]) || refuse_input(fault, 0, "f", values[0], "it must be finite");
}

static void initial(const Model *model, const Batch *samples, Row *q) {
    (void)model;
    memcpy(q[0], samples->q, (size_t)samples->n * sizeof(double));
}

static void observe(const Model *model, const Batch *batch, const bool *wanted, Row *slots) {
    (void)wanted;
    initial(model, batch, slots);
}

static const Kernels kernels = {.name = "advection",
                                .flux = flux,
                                .source = source,
                                .bounds = bounds,
                                .initial = initial,
                                .observe = observe};

static bool create(Model *model, const ModelSetup *setup, Error *error) {
    (void)error;
    double *a = model->parameters = allocate(1, sizeof *a);
    *a = keys_number(setup->keys, "model.advection_speed");
    model->kernels = &kernels;
    model->samples = 1;
    model_add_variable(model, (Variable){.name = "f", .total = "total_f", .fluxes = 1});
    model_add_field(model, 0, 0, COMPARED | SHOWS_FRONT, "f");
    return true;
}

static const Option options[] = {
    {KEY("model.advection_speed", NUMBER, "1", "the velocity a")},
    {KEY("initial.f", FORMULA, NULL, "the advected quantity"), .variables = "txyz"},
    {0}};

static const KeySet keys = {.options = options};

static const ModelInputs inputs = {
    .list = (const Input[]){{.name = "f", .held = true}, {0}}, .alternatives = 1, .sample = sample};

const ModelKind advection_model = {.name = "advection",
                                   .keys = (const KeySet *const[]){&keys, NULL},
                                   .one_axis = true,
                                   .inputs = &inputs,
                                   .create = create};
