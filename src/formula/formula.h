/* Users' formulas, evaluated by muparser. */
#pragma once

#include "base/error.h"
#include "base/name_index.h"

enum {
    MAX_FORMULA_LENGTH = 10000,
    MAX_FORMULA_DEPTH = 100, /* of parentheses */
    MAX_NAME_LENGTH = 63,
    MAX_CONSTANTS = 10000
};

/* The names that the user has defined. Start from {0}. */
typedef struct {
    int count;
    char **names;
    double *values;
    NameIndex index;
} Constants;

/* Refuses a name that is malformed, already defined, or built in (t, x, y, z, T, pi, sin, ...). */
bool constants_define(Constants *constants, const char *name, double value, Error *error);
void constants_free(Constants *constants);

typedef struct Formula Formula;

/* `variables` has one letter per variable, such as "txyz", "T" or "". Returns NULL on an error,
 * whose message gives the cause but not the key or the line. */
Formula *formula_compile(const char *text, const char *variables, const Constants *constants,
                         Error *error);

/* The same, for variables with longer names. A formula may not use one that is also a constant. */
Formula *formula_compile_named(const char *text, int count, const char *const names[],
                               const Constants *constants, Error *error);

/* `values` follows the order of `variables`. The result may be infinite or NaN. */
double formula_evaluate(const Formula *formula, const double *values);
bool formula_uses(const Formula *formula, char variable);
bool formula_uses_variable(const Formula *formula, int index);
void formula_free(Formula *formula);

/* The value of a formula without variables, which must be finite. */
bool formula_number(const char *text, const Constants *constants, double *value, Error *error);

/* The values of formulas separated by commas outside parentheses, as in "-15*fm, max(1, L)".
 * Refuses more than `capacity` of them. */
bool formula_list(const char *text, const Constants *constants, int capacity, double *values,
                  int *count, Error *error);
