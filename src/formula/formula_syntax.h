/* The part of formula.h that reads the user's text, before muparser sees it. */
#pragma once

#include "formula/formula.h"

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

/* A formula in muparser's spelling, and the names in it. */
typedef struct {
    char *text;
    int count;
    char (*names)[MAX_NAME_LENGTH + 1];
} Translation;

/* Refuses what muparser would misread in silence: decimal commas, assignments and chains of
 * comparisons. Free `translation` whatever the result. */
bool formula_translate(const char *text, Variables variables, const Constants *constants,
                       Translation *translation, Error *error);
void translation_free(Translation *translation);
