/* The section [initial]. The formulas are the models' keys, but their rules are the same for all.
 */
#pragma once

#include "models/model.h"
#include "tables/initial_names.h"

extern const KeySet initial_keys;

/* What the keys say about initial.file. */
InitialSource initial_source(const Keys *keys);

/* "initial.NAME", which need not have been declared. */
typedef struct {
    char text[32];
} InputKey;

InputKey input_key(const Input *input);

/* The formula that the user gave for an input, or NULL. */
const Formula *input_formula(const Keys *keys, const Input *input);

/* Whether the data come from formulas, and not from a file or a callback. */
bool initial_has_formulas(const Keys *keys);
