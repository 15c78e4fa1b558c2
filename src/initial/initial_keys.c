#include "initial/initial_keys.h"

#include <stdlib.h>

#include "models/registry.h"
#include "tables/event_table.h"

static bool has_initial_file(const Keys *keys) {
    return keys_has(keys, "initial.file");
}

bool initial_has_formulas(const Keys *keys) {
    return !has_initial_file(keys) && !keys_has(keys, "initial.callback");
}

static const ModelInputs *inputs_of(const Keys *keys) {
    return model_inputs(model_kind(keys_index(keys, "model.equations")), keys);
}

InitialSource initial_source(const Keys *keys) {
    const List *spacing = keys_list(keys, "initial.spacing");
    return (InitialSource){
        .path = keys_text(keys, "initial.file"),
        .columns = keys_text(keys, "initial.columns"),
        .group = keys_text(keys, "initial.group"),
        .format = keys_has(keys, "initial.format") ? keys_word(keys, "initial.format") : NULL,
        .event = keys_text(keys, "initial.event"),
        .quantity = keys_has(keys, "initial.quantity") ? keys_word(keys, "initial.quantity") : NULL,
        .spacing = {spacing->value[0], spacing->value[1]},
        .start = keys_number(keys, "time.start"),
        .inputs = inputs_of(keys)};
}

/* clang-format off */
static const Option options[] = {
    {KEY("initial.file", PATH, NULL,
         "a text table, HDF5 fields, a snapshot or an event, in place of the formulas"),
     .replaces = ALL_FORMULAS},
    {KEY("initial.columns", STRING, "(from the table)",
         "a text table's columns in order, with - for one to skip, as in: x, " EXAMPLE_INPUTS),
     .applies = has_initial_file},
    {KEY("initial.group", STRING, "(the one with the data)", "the group to read in an HDF5 file"),
     .applies = has_initial_file},
    {KEY("initial.format", WORD, "(from the file)", "an event's, where its content cannot tell"),
     ONE_OF("trento", "ipglasma", "kompost"), .applies = has_initial_file},
    {KEY("initial.event", STRING, "(the only one)", "the number of an event in TRENTo's HDF5 file"),
     .applies = has_initial_file},
    {KEY("initial.spacing", NUMBERS, "(from the file)",
         "between the points of a TRENTo event, and in 3D its planes, as in: 0.1*fm, 0.2"),
     .applies = has_initial_file},
    {KEY("initial.quantity", WORD, NULL, "what a TRENTo value is: " TRENTO_VALUES),
     ONE_OF(TRENTO_QUANTITIES), .applies = has_initial_file},
    {KEY("initial.scale", FORMULA, "(1)", "multiplies a file's density and stress"),
     .variables = "txyz", .flags = STAYS, .applies = has_initial_file},
    {KEY("initial.callback", STRING, NULL,
         "the quantities that a program gives to bdnk_open_with, as in: " EXAMPLE_INPUTS),
     .replaces = ALL_FORMULAS},
    {0}};
/* clang-format on */

InputKey input_key(const Input *input) {
    InputKey key;
    snprintf(key.text, sizeof key.text, "initial.%s", input->name);
    return key;
}

const Formula *input_formula(const Keys *keys, const Input *input) {
    InputKey key = input_key(input);
    return keys_has(keys, key.text) && keys_apply(keys, key.text) ? keys_formula(keys, key.text)
                                                                  : NULL;
}

static bool check_axes(const Keys *keys, const char *key, Error *error) {
    const Formula *formula = keys_has(keys, key) ? keys_formula(keys, key) : NULL;
    for (const char *letter = "xyz"; formula && *letter; letter++) {
        char range[] = "grid.?";
        range[sizeof range - 2] = *letter;
        if (formula_uses(formula, *letter) && !keys_has(keys, range))
            return refuse_key(keys, key, error, "it depends on %c, but %s is not given", *letter,
                              range);
    }
    return true;
}

static bool check_formula(const Keys *keys, const Input *input, Error *error) {
    const InputKey key = input_key(input);
    return !input_formula(keys, input) || (check_axes(keys, key.text, error) &&
                                           keys_exclude(keys, "initial.file", key.text, error) &&
                                           keys_exclude(keys, "initial.callback", key.text, error));
}

/* Of two forms of one quantity a file's first counts, but two formulas are a mistake. */
static bool check_forms(const Keys *keys, const ModelInputs *inputs, Error *error) {
    for (const Input *input = inputs->list; input->name; input++)
        for (const Input *other = inputs->list; input_formula(keys, input) && other < input;
             other++)
            if ((input < inputs->list + inputs->alternatives ||
                 (other->role == input->role && other->rank != input->rank)) &&
                !keys_exclude(keys, input_key(other).text, input_key(input).text, error))
                return false;
    return true;
}

/* One of the alternatives or another density, or a file or a callback. */
static bool check_alternatives(const Keys *keys, const ModelInputs *inputs, Error *error) {
    bool found = inputs->alternatives == 0;
    for (int i = 0; inputs->list[i].name; i++)
        found |= (i < inputs->alternatives || inputs->list[i].role == ROLE_DENSITY) &&
                 input_formula(keys, &inputs->list[i]);
    if (found || !initial_has_formulas(keys))
        return true;
    Text list = {0};
    for (int i = 0; i < inputs->alternatives; i++)
        text_append(&list, "%s%s", i ? ", " : "", input_key(&inputs->list[i]).text);
    text_append(&list, " or initial.file is required");
    bool ok = refuse_missing(keys, error, list.data);
    free(list.data);
    return ok;
}

static bool complete(Keys *keys, const Grid *grid, Error *error) {
    (void)grid;
    const ModelInputs *inputs = inputs_of(keys);
    bool ok = check_forms(keys, inputs, error) && check_alternatives(keys, inputs, error) &&
              check_axes(keys, "initial.scale", error) &&
              keys_exclude(keys, "initial.file", "initial.callback", error);
    for (const Input *input = inputs->list; ok && input->name; input++)
        ok = check_formula(keys, input, error);
    return ok;
}

const KeySet initial_keys = {options, complete};
