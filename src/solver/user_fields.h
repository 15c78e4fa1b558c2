/* The user's own fields and integrals: formulas in the coordinates and the model's fields. */
#pragma once

#include "formula/formula.h"
#include "mesh/field.h"
#include "models/model.h"

extern const KeySet user_field_keys;

enum { COORDINATES = 4 }; /* t, x, y and z are a formula's first variables */

typedef struct UserField {
    Formula *formula;
    int inputs;                                /* the fields that it uses: */
    int field[MAX_SLOTS], variable[MAX_SLOTS]; /* which, and as which variable */
} UserField;

/* Adds the keys' fields and columns to the model. Free them whatever the result. */
bool user_fields_add(Model *model, const Keys *keys, Error *error);
void user_fields_free(Model *model);

/* Fills a field's slot on a strip of the block, from the slots of its inputs. */
void user_field_evaluate(const Model *model, int field, const Block *block, const Strip *strip,
                         double t, Row *slots);
