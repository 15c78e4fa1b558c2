/* Users' formulas, evaluated by muparser. */
#pragma once

#include "formula/formula_syntax.h"
#include "formula/program.h"

typedef struct Formula Formula;

/* `variables` has one letter per variable, such as "txyz", "T" or ""; or is a list such as "T, mu".
 * Returns NULL on an error, whose message gives the cause but not the key or the line. */
Formula *formula_compile(const char *text, const char *variables, const Constants *constants,
                         Error *error);

/* The same, for variables with longer names. A formula may not use one that is also a constant. */
Formula *formula_compile_named(const char *text, int count, const char *const names[],
                               const Constants *constants, Error *error);

/* `values` follows the order of `variables`. The result may be infinite or NaN. */
double formula_evaluate(const Formula *formula, const double *values);
/* The same formula, for rows of points. NULL if it has no variables to choose from. */
const Program *formula_program(const Formula *formula);

bool formula_is_constant(const Formula *formula);
bool formula_uses(const Formula *formula, char variable);
bool formula_uses_variable(const Formula *formula, int index);
void formula_free(Formula *formula);

/* The value of a formula without variables, which must be finite. */
bool formula_number(const char *text, const Constants *constants, double *value, Error *error);

/* The values of formulas separated by commas outside parentheses, as in "-15*fm, max(1, L)".
 * Refuses more than `capacity` of them. */
bool formula_list(const char *text, const Constants *constants, int capacity, double *values,
                  int *count, Error *error);
