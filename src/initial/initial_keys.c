#include "initial/initial_keys.h"

#include <stdlib.h>

#include "models/registry.h"

static bool has_initial_file(const Keys *keys) {
    return keys_has(keys, "initial.file");
}

/* clang-format off */
static const Option options[] = {
    {KEY("initial.file", PATH, NULL,
         "a text table, a snapshot or other HDF5 fields, in place of the formulas"),
     .replaces = ALL_FORMULAS},
    {KEY("initial.columns", STRING, "(from the table)",
         "a text table's columns in order, with - for one to skip, as in: x, eps, vx"),
     .applies = has_initial_file},
    {0}};
/* clang-format on */

InputKey input_key(const Input *input) {
    InputKey key;
    snprintf(key.text, sizeof key.text, "initial.%s", input->name);
    return key;
}

const Formula *input_formula(const Keys *keys, const Input *input) {
    InputKey key = input_key(input);
    return keys_has(keys, key.text) ? keys_formula(keys, key.text) : NULL;
}

static bool check_formula(const Keys *keys, const Input *input, Error *error) {
    const Formula *formula = input_formula(keys, input);
    const InputKey key = input_key(input);
    for (const char *letter = "xyz"; formula && *letter; letter++) {
        char range[] = "grid.?";
        range[sizeof range - 2] = *letter;
        if (formula_uses(formula, *letter) && !keys_has(keys, range))
            return refuse_key(keys, key.text, error, "it depends on %c, but %s is not given",
                              *letter, range);
    }
    return keys_exclude(keys, "initial.file", key.text, error);
}

/* Exactly one of the alternatives, or a file. */
static bool check_alternatives(const Keys *keys, const ModelKind *kind, Error *error) {
    const Input *found = NULL;
    for (const Input *input = kind->inputs; input < kind->inputs + kind->alternatives; input++) {
        if (found && !keys_exclude(keys, input_key(found).text, input_key(input).text, error))
            return false;
        found = input_formula(keys, input) ? input : found;
    }
    if (found || has_initial_file(keys))
        return true;
    Text list = {0};
    for (int i = 0; i < kind->alternatives; i++)
        text_append(&list, "%s%s", i ? ", " : "", input_key(&kind->inputs[i]).text);
    text_append(&list, " or initial.file is required");
    bool ok = refuse_missing(keys, error, list.data);
    free(list.data);
    return ok;
}

static bool complete(Keys *keys, const Grid *grid, Error *error) {
    (void)grid;
    const ModelKind *kind = model_kind(keys_index(keys, "model.equations"));
    bool ok = check_alternatives(keys, kind, error);
    for (const Input *input = kind->inputs; ok && input->name; input++)
        ok = check_formula(keys, input, error);
    return ok;
}

const KeySet initial_keys = {options, complete};
