/* The names that formulas know: constants, variables and functions. */
#pragma once

#include "base/error.h"
#include "base/name_index.h"

enum { MAX_NAME_LENGTH = 63, MAX_CONSTANTS = 10000 };

/* The names that the user has defined. Start from {0}. */
typedef struct {
    int count;
    char **names;
    double *values;
    NameIndex index;
    bool stellar; /* the built-in units are those of stars, in place of fm, MeV and GeV */
} Constants;

/* Refuses a name that is malformed, already defined, or built in (t, x, y, z, T, pi, sin, ...). */
bool constants_define(Constants *constants, const char *name, double value, Error *error);
void constants_free(Constants *constants);

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

/* A function of formulas. Exactly one of the pointers is set. */
typedef struct {
    const char *name;
    double (*unary)(double);
    double (*binary)(double, double);
    double (*variadic)(const double *, int); /* two arguments or more */
} FormulaFunction;

typedef struct {
    int count;
    const char *const *names;
} Variables;

/* The index of the variable of that name, or -1. */
int formula_variable(const char *name, Variables variables);

/* The function of that name, or NULL. */
const FormulaFunction *formula_function(const char *name);

/* The value of a built-in constant or of one of the user's, or NULL. */
const double *formula_constant(const char *name, const Constants *constants);

/* Explains why `name` means nothing in a formula with these variables. Always false. */
bool formula_refuse_name(const char *name, Variables variables, const Constants *constants,
                         Error *error);
