/* The damped Burgers equation, d_t u + d_x (u^2 / 2) = -nu u, as a model. */
#include "models/burgers/burgers.h"

#include "base/allocate.h"

/* u is at once the input, the sample, the variable and the field. */
static bool sample(const Model *model, const bool *given, const double *values, double *samples,
                   InputFault *fault) {
    (void)model, (void)given;
    samples[0] = values[0];
    return isfinite(values[0]) || refuse_input(fault, 0, "u", values[0], "it must be finite");
}

static bool create(Model *model, const ModelSetup *setup, Error *error) {
    (void)error;
    Burgers *burgers = model->parameters = allocate(1, sizeof *burgers);
    burgers->nu = keys_number(setup->keys, "model.damping");
    model->kernels = KERNEL_FOR(setup->isa, burgers_kernels);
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

static const ModelInputs inputs = {
    .list = (const Input[]){{.name = "u", .parity = ALL_AXES, .held = true}, {0}},
    .alternatives = 1,
    .sample = sample};

const ModelKind burgers_model = {.name = "burgers",
                                 .keys = (const KeySet *const[]){&keys, NULL},
                                 .one_axis = true,
                                 .inputs = &inputs,
                                 .create = create};
