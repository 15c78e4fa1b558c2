#include "initial/initial_data.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "initial/derived.h"
#include "initial/initial_keys.h"

static int count_inputs(const ModelKind *kind) {
    int count = 0;
    while (kind->inputs[count].name)
        count++;
    return count;
}

static const Formula *formula_of(const InitialData *data, int input) {
    return input_formula(&data->config->keys, &data->config->kind->inputs[input]);
}

static bool is_given(const InitialData *data, int input) {
    return data->file ? derived_has(data->file, data->config->kind->inputs[input].name)
                      : formula_of(data, input) != NULL;
}

static bool has_required_input(const InitialData *data, const char *path, Error *error) {
    const ModelKind *kind = data->config->kind;
    for (int input = 0; input < kind->alternatives; input++)
        if (is_given(data, input))
            return true;
    Text names = {0};
    for (int input = 0; input < kind->alternatives; input++)
        text_append(&names, "%s%s", input ? " nor " : "", kind->inputs[input].name);
    error_set(error, STATUS_BAD_INPUT, "%s has %s %s", path,
              kind->alternatives > 1 ? "neither" : "no", names.data);
    free(names.data);
    return false;
}

/* Whether the model starts from any part of a viscous stress. */
static bool takes_stress(const InitialData *data) {
    for (const Input *input = data->config->kind->inputs; input->name; input++)
        if (strcmp(input->name, "Ttt") == 0 || strcmp(input->name, "pi_xx") == 0)
            return true;
    return false;
}

static bool check_file(const InitialData *data, const char *path, Text *notes, Error *error) {
    const Keys *keys = &data->config->keys;
    if (!has_required_input(data, path, error))
        return false;
    if (!initial_file_is_event(data->file))
        return !keys_has(keys, "initial.scale") ||
               refuse(error, "%s is not an event, so it takes no initial.scale", path);
    if (initial_file_is_traceless(data->file) && !takes_stress(data))
        text_append(notes,
                    "warning: %s: this model starts from the event's eps and u, and leaves out its "
                    "stress\n",
                    path);
    if (!keys_is(keys, "spacetime.metric", "milne"))
        text_append(notes,
                    "warning: %s is an event in Milne coordinates, but spacetime.metric is %s\n",
                    path, keys_word(keys, "spacetime.metric"));
    return true;
}

static bool is_zero(const Formula *formula) {
    for (const char *variable = "txyz"; *variable; variable++)
        if (formula_uses(formula, *variable))
            return false;
    return formula_evaluate(formula, (double[4]){0}) == 0;
}

/* Whether an input changes sign in a mirror along an axis that the grid does not resolve. */
static bool is_transverse(const Config *config, int input) {
    for (int d = config->grid.axes; d < 3 && !config->kind->one_axis; d++)
        if (config->kind->inputs[input].parity >> config->grid.axis[d].coordinate & 1)
            return true;
    return false;
}

bool initial_data_open(InitialData *data, const Team *team, Text *notes, Error *error) {
    const Config *config = data->config;
    const char *names[MAX_INPUTS];
    InitialSource source = initial_source(&config->keys);
    if (!source.path)
        return true;
    source.names = names;
    source.count = count_inputs(config->kind);
    for (int input = 0; input < source.count; input++)
        names[input] = config->kind->inputs[input].name;
    data->file = initial_file_open(team, &source, &config->grid, notes, error);
    if (!team_agree(team, data->file && check_file(data, source.path, notes, error), error))
        return keys_blame(&config->keys, "initial.file", error);
    for (int input = 0; input < source.count && !data->file_is_transverse; input++)
        data->file_is_transverse =
            is_transverse(config, input) && !derived_is_zero(data->file, team, names[input]);
    return true;
}

void initial_data_close(InitialData *data) {
    initial_file_close(data->file);
    data->file = NULL;
}

bool initial_data_is_transverse(const InitialData *data) {
    for (int input = 0; data->config->kind->inputs[input].name; input++)
        if (is_transverse(data->config, input) && formula_of(data, input) &&
            !is_zero(formula_of(data, input)))
            return true;
    return data->file_is_transverse;
}

bool initial_data_depends_on_time(const InitialData *data) {
    for (int input = 0; data->config->kind->inputs[input].name; input++)
        if (formula_of(data, input) && formula_uses(formula_of(data, input), 't'))
            return true;
    return false;
}

static void evaluate(const Formula *formula, const Grid *grid, const Lattice *lattice, double t,
                     double *values) {
    const Axis *axis = grid->axis;
    double txyz[4] = {t};
    for (int k = 0; k < lattice->count[2]; k++)
        for (int j = 0; j < lattice->count[1]; j++)
            for (int i = 0; i < lattice->count[0]; i++) {
                txyz[1 + axis[0].coordinate] = lattice->position[0][i];
                txyz[1 + axis[1].coordinate] = lattice->position[1][j];
                txyz[1 + axis[2].coordinate] = lattice->position[2][k];
                *values++ = formula_evaluate(formula, txyz);
            }
}

bool initial_data_read(const InitialData *data, const Lattice *lattice, double t, Inputs *inputs,
                       Error *error) {
    const Config *config = data->config;
    const Formula *factor = data->file ? keys_formula(&config->keys, "initial.scale") : NULL;
    double *scale = factor ? allocate(lattice_points(lattice), sizeof *scale) : NULL;
    if (factor)
        evaluate(factor, &config->grid, lattice, t, scale);
    const Derivation derivation = {data->file, data->eos, lattice, scale};
    const Input *list = config->kind->inputs;
    *inputs = (Inputs){0};
    bool ok = true;
    for (int input = 0; ok && list[input].name; input++) {
        if (!is_given(data, input))
            continue;
        double *values = inputs->values[input] = allocate(lattice_points(lattice), sizeof *values);
        if (data->file)
            ok = derived_sample(&derivation, list[input].name, values, error) ||
                 keys_blame(&config->keys, "initial.file", error);
        else
            evaluate(formula_of(data, input), &config->grid, lattice, t, values);
    }
    free(scale);
    return ok;
}

void inputs_free(Inputs *inputs) {
    for (int input = 0; input < MAX_INPUTS; input++)
        free(inputs->values[input]);
}

/* Of the lattice's nth point. */
static bool refuse_point(const InitialData *data, const Lattice *lattice, double t, size_t n,
                         const InputFault *fault, Error *error) {
    const Config *config = data->config;
    const int *count = lattice->count;
    int index[3];
    box_point(&(Box){.to = {count[0], count[1], count[2]}}, n, index);
    Text place = {0};
    text_append(&place, "t = %.6g", t);
    for (int d = 0; d < config->grid.axes; d++)
        text_append(&place, ", %s = %.6g", axis_name(&config->grid.axis[d]),
                    lattice->position[d][index[d]]);
    error_set(error, STATUS_BAD_INPUT, "%s = %.6g at %s, but %s", fault->what, fault->value,
              place.data, fault->rule);
    free(place.data);
    InputKey key = input_key(&config->kind->inputs[fault->input]);
    return keys_blame(&config->keys, data->file ? "initial.file" : key.text, error);
}

bool initial_data_sample(const InitialData *data, const Model *model, const Lattice *lattice,
                         double t, const Inputs *inputs, double *samples, Error *error) {
    const int count = count_inputs(model->kind);
    const size_t points = lattice_points(lattice);
    bool given[MAX_INPUTS] = {0};
    double here[MAX_INPUTS] = {0}, sampled[MAX_SAMPLES] = {0};
    for (int input = 0; input < count; input++)
        given[input] = inputs->values[input] != NULL;
    for (size_t n = 0; n < points; n++) {
        for (int input = 0; input < count; input++)
            here[input] = inputs->values[input] ? inputs->values[input][n] : 0;
        InputFault fault;
        if (!model->kind->sample(model, given, here, sampled, &fault))
            return refuse_point(data, lattice, t, n, &fault, error);
        for (int k = 0; k < model->samples; k++)
            samples[(size_t)k * points + n] = sampled[k];
    }
    return true;
}
