#include "initial/initial_data.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"
#include "base/units.h"
#include "initial/event.h"
#include "initial/initial_keys.h"
#include "initial/padding.h"

static const char *const GRID_KEYS[] = {"grid.x", "grid.y", "grid.z"};

static const Formula *formula_of(const InitialData *data, int input) {
    return input_formula(&data->config->keys, &data->config->inputs->list[input]);
}

static bool is_given(const InitialData *data, int input) {
    return data->file ? file_has(data->file, input) : data->place[input] || formula_of(data, input);
}

/* A file's density may have any form. */
static bool has_required_input(const InitialData *data, const char *path, Error *error) {
    const ModelInputs *inputs = data->config->inputs;
    for (int input = 0; input < inputs->alternatives; input++)
        if (is_given(data, input) || (data->file && file_density(data->file)))
            return true;
    Text names = {0};
    for (int input = 0; input < inputs->alternatives; input++)
        text_append(&names, "%s%s", input ? " nor " : "", inputs->list[input].name);
    error_set(error, STATUS_BAD_INPUT, "%s has %s %s", path,
              inputs->alternatives > 1 ? "neither" : "no", names.data);
    free(names.data);
    return false;
}

static bool check_scale(const InitialFile *file, const Keys *keys, Error *error) {
    const Array *density = file_density(file);
    return !keys_has(keys, "initial.scale") || !density ||
           !is_temperature(file_input(file, density)) ||
           refuse(error, "%s gives a temperature, but initial.scale multiplies a density",
                  file->path);
}

/* Collective, and fails on all ranks or on none. */
static bool fit_file(const InitialData *data, const Team *team, Text *notes, Error *error) {
    const Keys *keys = &data->config->keys;
    const Grid *grid = &data->config->grid;
    InitialFile *file = data->file;
    const bool has_vacuum =
        keys_apply(keys, "regulator.enabled") && keys_is(keys, "regulator.enabled", "on");
    if (!has_required_input(data, file->path, error) || !check_scale(file, keys, error) ||
        (file->form.is_event && !event_fit(file, grid, error)) ||
        !padding_fit(file, grid, has_vacuum, team, notes, error))
        return false;
    if (file->form.is_event && !keys_is(keys, "spacetime.metric", "milne"))
        text_append(notes,
                    "warning: %s is an event in Milne coordinates, but spacetime.metric is %s\n",
                    file->path, keys_word(keys, "spacetime.metric"));
    return true;
}

static bool is_zero(const Formula *formula) {
    return formula_is_constant(formula) && formula_evaluate(formula, (double[4]){0}) == 0;
}

/* Whether an input changes sign in a mirror along an axis that the grid does not resolve. */
static bool is_transverse(const Config *config, int input) {
    for (int d = config->grid.axes; d < 3 && !config->kind->one_axis; d++)
        if (config->inputs->list[input].parity >> config->grid.axis[d].coordinate & 1)
            return true;
    return false;
}

static bool place_input(InitialData *data, const char *name, int place, Error *error) {
    const Input *list = data->config->inputs->list;
    int input = 0;
    while (list[input].name && (list[input].file_only || strcasecmp(list[input].name, name) != 0))
        input++;
    if (list[input].name && !data->place[input]) {
        data->place[input] = place;
        return true;
    }
    Text names = {0};
    for (input = 0; list[input].name; input++)
        if (!list[input].file_only)
            text_append(&names, "%s%s", input ? ", " : "", list[input].name);
    error_set(error, STATUS_BAD_INPUT, "\"%s\" is unknown or repeated; this model starts from %s",
              name, names.data);
    free(names.data);
    return false;
}

static bool open_callback(InitialData *data, Error *error) {
    const Keys *keys = &data->config->keys;
    if (!keys_has(keys, "initial.callback"))
        return refuse_missing(
            keys, error,
            "initial.callback must list what the callback gives, as in: " EXAMPLE_INPUTS);
    if (!data->callback)
        return refuse_key(keys, "initial.callback", error,
                          "only a program that calls bdnk_open_with can start from this input");
    char *list = string_copy(keys_text(keys, "initial.callback")), *rest;
    bool ok = true;
    int place = 0;
    for (char *name = strtok_r(list, ", \t", &rest); ok && name;
         name = strtok_r(NULL, ", \t", &rest))
        ok = place_input(data, name, ++place, error);
    free(list);
    return (ok && has_required_input(data, "the list", error)) ||
           keys_blame(keys, "initial.callback", error);
}

static bool check_spacing(const Keys *keys, Error *error) {
    const List *spacing = keys_list(keys, "initial.spacing");
    bool ok = spacing->count <= 2;
    for (int k = 0; k < spacing->count; k++)
        ok &= spacing->value[k] > 0;
    return ok || refuse_key(keys, "initial.spacing", error,
                            "expected one number > 0 or two, with a point and no decimal comma");
}

static bool open_file(InitialData *data, const Keys *keys, const Team *team, Text *notes,
                      Error *error) {
    if (!check_spacing(keys, error))
        return false;
    const InitialSource source = initial_source(keys);
    char coordinates[4] = "";
    for (int c = 0, axes = 0; c < 3; c++)
        if (keys_has(keys, GRID_KEYS[c]))
            coordinates[axes++] = "xyz"[c];
    data->file = allocate(1, sizeof *data->file);
    return initial_file_open(data->file, team, &source, coordinates, notes, error) ||
           keys_blame(keys, "initial.file", error);
}

static bool propose_grid(const InitialFile *file, Keys *keys, Error *error) {
    Text cells = {0};
    bool ok = true;
    for (int d = 0; ok && d < fewer(file->form.axes, 3); d++) {
        const Nodes *nodes = &file->nodes[d];
        char range[80];
        snprintf(range, sizeof range, "%s, %s", decimal(nodes->x[0]).text,
                 decimal(nodes->x[nodes->count - 1]).text);
        text_append(&cells, "%s%d", d ? ", " : "", nodes->count);
        ok = keys_default(keys, GRID_KEYS[d], range, error);
    }
    ok = ok && (!cells.data || keys_default(keys, "grid.cells", cells.data, error));
    free(cells.data);
    return ok;
}

/* The keys only borrow the settings, to which they add their defaults. */
bool initial_data_propose_grid(InitialData *data, const Catalogue *catalogue, Settings *settings,
                               const Team *team, Text *notes, Error *error) {
    if (!settings_find(settings, "initial.file"))
        return true;
    Keys keys;
    const bool ok = keys_create(&keys, catalogue, settings, error) &&
                    (keys_axes(&keys) > 0 || (open_file(data, &keys, team, notes, error) &&
                                              propose_grid(data->file, &keys, error)));
    *settings = keys.settings;
    keys.settings = (Settings){0};
    keys_free(&keys);
    return ok;
}

bool initial_data_open(InitialData *data, const Team *team, Text *notes, Error *error) {
    const Keys *keys = &data->config->keys;
    if (data->callback || keys_has(keys, "initial.callback"))
        return team_agree(team, open_callback(data, error), error);
    if (!keys_has(keys, "initial.file"))
        return true;
    if (!data->file && !open_file(data, keys, team, notes, error))
        return false;
    if (!team_agree(team, fit_file(data, team, notes, error), error))
        return keys_blame(keys, "initial.file", error);
    for (int input = 0; input < MAX_INPUTS && !data->file_is_transverse; input++)
        data->file_is_transverse = file_has(data->file, input) &&
                                   is_transverse(data->config, input) &&
                                   !initial_file_is_zero(data->file, team, input);
    return true;
}

void initial_data_close(InitialData *data) {
    if (data->file)
        initial_file_close(data->file);
    free(data->file);
    data->file = NULL;
}

bool initial_data_is_transverse(const InitialData *data) {
    for (int input = 0; data->config->inputs->list[input].name; input++)
        if (is_transverse(data->config, input) &&
            (data->place[input] || (formula_of(data, input) && !is_zero(formula_of(data, input)))))
            return true;
    return data->file_is_transverse;
}

bool initial_data_depends_on_time(const InitialData *data) {
    for (int input = 0; data->config->inputs->list[input].name; input++)
        if (formula_of(data, input) && formula_uses(formula_of(data, input), 't'))
            return true;
    return false;
}

/* Of the lattice's nth point. */
static void locate_point(const Grid *grid, const Lattice *lattice, size_t n, double xyz[3]) {
    int index[3];
    box_point(&(Box){.to = {lattice->count[0], lattice->count[1], lattice->count[2]}}, n, index);
    for (int d = 0; d < 3; d++)
        xyz[grid->axis[d].coordinate] = lattice->position[d][index[d]];
}

static void evaluate(const Formula *formula, const Grid *grid, const Lattice *lattice, double t,
                     double *values) {
    double txyz[4] = {t};
    for (size_t n = 0, points = lattice_points(lattice); n < points; n++) {
        locate_point(grid, lattice, n, txyz + 1);
        values[n] = formula_evaluate(formula, txyz);
    }
}

/* A value that the callback leaves unset is not a number, and will be refused. */
static void call_back(const InitialData *data, const Lattice *lattice, const Inputs *inputs) {
    for (size_t n = 0, points = lattice_points(lattice); n < points; n++) {
        double xyz[3], values[MAX_INPUTS];
        for (int k = 0; k < MAX_INPUTS; k++)
            values[k] = NAN;
        locate_point(&data->config->grid, lattice, n, xyz);
        data->callback(data->context, xyz, values);
        for (int input = 0; input < MAX_INPUTS; input++)
            if (inputs->values[input])
                inputs->values[input][n] = values[data->place[input] - 1];
    }
}

static bool read_file(const InitialData *data, const Lattice *lattice, double t, Inputs *inputs,
                      Error *error) {
    const Config *config = data->config;
    const Formula *factor = keys_formula(&config->keys, "initial.scale");
    double *scale = factor ? allocate(lattice_points(lattice), sizeof *scale) : NULL;
    if (factor)
        evaluate(factor, &config->grid, lattice, t, scale);
    const bool ok = file_sample(data->file, data->eos, lattice, scale, inputs, error);
    free(scale);
    return ok || keys_blame(&config->keys, "initial.file", error);
}

/* Of the lattice's nth point. Free it. */
static char *describe_place(const Grid *grid, const Lattice *lattice, double t, size_t n) {
    double xyz[3];
    locate_point(grid, lattice, n, xyz);
    Text place = {0};
    text_append(&place, "t = %s", shown('t', t).text);
    for (const Axis *axis = grid->axis; axis < grid->axis + grid->axes; axis++)
        text_append(&place, ", %s = %s", axis_name(axis),
                    shown(*axis_name(axis), xyz[axis->coordinate]).text);
    return place.data;
}

/* As a file's values are converted, if any formula needs that. */
static bool convert_formulas(const InitialData *data, const Lattice *lattice, double t,
                             Inputs *inputs, Error *error) {
    const ModelInputs *model = data->config->inputs;
    FilePoint point = {.eos = data->eos};
    const size_t points = lattice_points(lattice);
    bool needed = false;
    for (int input = 0; model->list[input].name; input++)
        needed |= model->list[input].file_only && inputs->values[input];
    if (!needed)
        return true;
    size_t n = inputs_convert(model->before_interpolation, &point, points, inputs, error);
    if (n == points)
        n = inputs_convert(model->after_interpolation, &point, points, inputs, error);
    if (n == points)
        return true;
    char *place = describe_place(&data->config->grid, lattice, t, n);
    locate(error, "%s: [initial] at %s: ", data->config->keys.settings.file, place);
    free(place);
    return false;
}

bool initial_data_read(const InitialData *data, const Lattice *lattice, double t, Inputs *inputs,
                       Error *error) {
    *inputs = (Inputs){0};
    if (data->file)
        return read_file(data, lattice, t, inputs, error);
    for (int input = 0; data->config->inputs->list[input].name; input++) {
        if (is_given(data, input))
            inputs->values[input] = allocate(lattice_points(lattice), sizeof(double));
        if (formula_of(data, input) && !data->callback)
            evaluate(formula_of(data, input), &data->config->grid, lattice, t,
                     inputs->values[input]);
    }
    if (data->callback)
        call_back(data, lattice, inputs);
    return convert_formulas(data, lattice, t, inputs, error);
}

/* The formula of an input or, if that came from a conversion, the first of its role. */
static InputKey formula_to_blame(const InitialData *data, int input) {
    const Input *list = data->config->inputs->list;
    for (int other = 0; list[other].name && !formula_of(data, input); other++)
        input = list[other].role == list[input].role && formula_of(data, other) ? other : input;
    return input_key(&list[input]);
}

/* Of the lattice's nth point. */
static bool refuse_point(const InitialData *data, const Lattice *lattice, double t, size_t n,
                         const InputFault *fault, Error *error) {
    const Config *config = data->config;
    char *place = describe_place(&config->grid, lattice, t, n);
    error_set(error, STATUS_BAD_INPUT, "%s = %.6g at %s, but %s", fault->what, fault->value, place,
              fault->rule);
    free(place);
    InputKey key = formula_to_blame(data, fault->input);
    return keys_blame(&config->keys,
                      data->file       ? "initial.file"
                      : data->callback ? "initial.callback"
                                       : key.text,
                      error);
}

bool initial_data_sample(const InitialData *data, const Model *model, const Lattice *lattice,
                         double t, const Inputs *inputs, double *samples, Error *error) {
    const size_t points = lattice_points(lattice);
    bool given[MAX_INPUTS] = {0};
    double here[MAX_INPUTS] = {0}, sampled[MAX_SAMPLES] = {0};
    for (int input = 0; input < MAX_INPUTS; input++)
        given[input] = inputs->values[input] != NULL;
    for (size_t n = 0; n < points; n++) {
        for (int input = 0; input < MAX_INPUTS; input++)
            here[input] = inputs->values[input] ? inputs->values[input][n] : 0;
        InputFault fault;
        if (!model->inputs->sample(model, given, here, sampled, &fault))
            return refuse_point(data, lattice, t, n, &fault, error);
        for (int k = 0; k < model->samples; k++)
            samples[(size_t)k * points + n] = sampled[k];
    }
    return true;
}
