/* No name is left to muparser, whose own differ between versions. */
#include "formula/formula_names.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/text.h"
#include "base/units.h"

static double sign(double x) {
    return isnan(x) ? x : (x > 0) - (x < 0);
}

static double sech(double x) {
    return 1 / cosh(x);
}

/* Unlike fmin and fmax, these two pass a NaN on. */
static double smallest(const double *values, int count) {
    double result = values[0];
    for (int i = 1; i < count; i++)
        if (values[i] < result || isnan(values[i]))
            result = values[i];
    return result;
}

static double largest(const double *values, int count) {
    double result = values[0];
    for (int i = 1; i < count; i++)
        if (values[i] > result || isnan(values[i]))
            result = values[i];
    return result;
}

static const FormulaFunction FUNCTIONS[] = {
    {"sin", .unary = sin},         {"cos", .unary = cos},        {"tan", .unary = tan},
    {"asin", .unary = asin},       {"acos", .unary = acos},      {"atan", .unary = atan},
    {"sinh", .unary = sinh},       {"cosh", .unary = cosh},      {"tanh", .unary = tanh},
    {"asinh", .unary = asinh},     {"acosh", .unary = acosh},    {"atanh", .unary = atanh},
    {"sech", .unary = sech},       {"exp", .unary = exp},        {"log", .unary = log},
    {"ln", .unary = log},          {"log2", .unary = log2},      {"log10", .unary = log10},
    {"sqrt", .unary = sqrt},       {"cbrt", .unary = cbrt},      {"abs", .unary = fabs},
    {"sign", .unary = sign},       {"floor", .unary = floor},    {"ceil", .unary = ceil},
    {"round", .unary = round},     {"erf", .unary = erf},        {"erfc", .unary = erfc},
    {"pow", .binary = pow},        {"atan2", .binary = atan2},   {"hypot", .binary = hypot},
    {"min", .variadic = smallest}, {"max", .variadic = largest},
};

enum { BUILT_INS = 4 };

static const struct {
    const char *name;
    double value;
} BUILT_IN[2][BUILT_INS] = {
    {{"pi", PI}, {"fm", 1 / HBAR_C}, {"MeV", 1e-3}, {"GeV", 1}},
    {{"pi", PI}, {"km", KILOMETRE}, {"ms", MILLISECOND}, {"g_cm3", G_PER_CM3}}};

static bool is_stellar(const Constants *constants) {
    return constants && constants->stellar;
}

static const char *const VARIABLES[] = {"t", "x", "y", "z", "T"};

int formula_variable(const char *name, Variables variables) {
    for (int i = 0; i < variables.count; i++)
        if (strcmp(name, variables.names[i]) == 0)
            return i;
    return -1;
}

static bool is_variable(const char *name) {
    return formula_variable(name, (Variables){COUNT_OF(VARIABLES), VARIABLES}) >= 0;
}

const FormulaFunction *formula_function(const char *name) {
    for (int i = 0; i < COUNT_OF(FUNCTIONS); i++)
        if (strcmp(name, FUNCTIONS[i].name) == 0)
            return &FUNCTIONS[i];
    return NULL;
}

const double *formula_constant(const char *name, const Constants *constants) {
    int place = constants ? name_index_find(&constants->index, name, strlen(name)) : -1;
    for (int i = 0; place < 0 && i < BUILT_INS; i++)
        if (strcmp(name, BUILT_IN[is_stellar(constants)][i].name) == 0)
            return &BUILT_IN[is_stellar(constants)][i].value;
    return place < 0 ? NULL : &constants->values[place];
}

/* The known name that `name` most likely misspells, or NULL. */
static const char *suggestion(const char *name, Variables variables, const Constants *constants) {
    int defined = constants ? constants->count : 0, count = 0;
    int most = defined + variables.count + BUILT_INS + COUNT_OF(FUNCTIONS);
    const char **known = allocate((size_t)most, sizeof(char *));
    for (int i = 0; i < defined; i++)
        known[count++] = constants->names[i];
    for (int i = 0; i < variables.count; i++)
        known[count++] = variables.names[i];
    for (int i = 0; i < BUILT_INS; i++)
        known[count++] = BUILT_IN[is_stellar(constants)][i].name;
    for (int i = 0; i < COUNT_OF(FUNCTIONS); i++)
        known[count++] = FUNCTIONS[i].name;
    int closest = closest_word(name, known, count);
    const char *result = closest < 0 ? NULL : known[closest];
    free(known);
    /* Any letter is one edit away from any other. */
    return result && !name[1] && tolower(*name) != tolower(*result) ? NULL : result;
}

static bool refuse_variable(const char *name, Variables variables, Error *error) {
    Text allowed = {0};
    text_append(&allowed, "%s", variables.count ? "may depend only on " : "must be a constant");
    for (int i = 0; i < variables.count; i++)
        text_append(&allowed, "%s%s", i ? ", " : "", variables.names[i]);
    error_set(error, STATUS_BAD_INPUT, "the variable '%s' is not allowed in this key, which %s",
              name, allowed.data);
    free(allowed.data);
    return false;
}

bool formula_refuse_name(const char *name, Variables variables, const Constants *constants,
                         Error *error) {
    if (is_variable(name))
        return refuse_variable(name, variables, error);
    if (formula_constant(name, &(Constants){.stellar = !is_stellar(constants)}))
        return refuse(error,
                      "the unit '%s' is not known here: a star's input, where G = c = M_sun = 1, "
                      "has km, ms and g_cm3, and any other has fm, MeV and GeV",
                      name);
    if (strcmp(name, "e") == 0)
        return refuse(error, "unknown name 'e'; write exp(...) for a power of Euler's number");
    const char *meant = suggestion(name, variables, constants);
    if (meant)
        return refuse(error, "unknown name '%s'; did you mean '%s'?", name, meant);
    return refuse(error, "unknown name '%s'; define it in [constants]", name);
}

static bool is_name(const char *name) {
    size_t length = strspn(name, NAME_CHARACTERS);
    return length > 0 && length <= MAX_NAME_LENGTH && !name[length] &&
           !isdigit((unsigned char)*name);
}

bool constants_define(Constants *constants, const char *name, double value, Error *error) {
    if (!is_name(name))
        return refuse(error,
                      "'%s' cannot name a constant: use up to %d ASCII letters, digits and "
                      "underscores, and no digit first",
                      name, MAX_NAME_LENGTH);
    if (is_variable(name) || formula_function(name) || formula_constant(name, NULL))
        return refuse(error, "'%s' is a built-in name; call the constant something else", name);
    if (name_index_find(&constants->index, name, strlen(name)) >= 0)
        return refuse(error, "the constant '%s' is already defined", name);
    if (constants->count == MAX_CONSTANTS)
        return refuse(error, "more constants than the limit of %d", MAX_CONSTANTS);
    size_t last = (size_t)constants->count++;
    constants->names = reallocate(constants->names, last + 1, sizeof(char *));
    constants->values = reallocate(constants->values, last + 1, sizeof(double));
    constants->names[last] = string_copy(name);
    constants->values[last] = value;
    name_index_add(&constants->index, constants->names[last], (int)last);
    return true;
}

void constants_free(Constants *constants) {
    for (int i = 0; i < constants->count; i++)
        free(constants->names[i]);
    free(constants->names);
    free(constants->values);
    name_index_free(&constants->index);
    *constants = (Constants){0};
}
