#include "formula/formula.h"

#include <ctype.h>
#include <math.h>
#include <muParserDLL.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/text.h"

/* A variable that a formula uses. */
typedef struct {
    int index;
    char letter;  /* its name, if that is a single one */
    double value; /* where muparser reads it */
} Use;

struct Formula {
    muParserHandle_t parser;
    int count;
    Use *uses;
    Program *program;
};

static void define_variable(Formula *formula, const char *name, int index) {
    if (formula_uses_variable(formula, index))
        return;
    Use *use = &formula->uses[formula->count++];
    *use = (Use){.index = index, .letter = (char)(name[1] ? '\0' : name[0])};
    mupDefineVar(formula->parser, name, &use->value);
}

static void define_name(Formula *formula, const char *name, Variables variables,
                        const Constants *constants) {
    const FormulaFunction *function = formula_function(name);
    const double *constant = formula_constant(name, constants);
    if (constant) {
        mupDefineConst(formula->parser, name, *constant);
    } else if (!function) {
        define_variable(formula, name, formula_variable(name, variables));
    } else if (function->unary) {
        mupDefineFun1(formula->parser, name, function->unary, true);
    } else if (function->binary) {
        mupDefineFun2(formula->parser, name, function->binary, true);
    } else {
        mupDefineMultFun(formula->parser, name, function->variadic, true);
    }
}

/* muparser's own && and || truncate constant operands, so that 0.5 counts as false. */
static double both(double a, double b) {
    return a != 0 && b != 0;
}

static double either(double a, double b) {
    return a != 0 || b != 0;
}

static Formula *create(const Translation *translation, Variables variables,
                       const Constants *constants) {
    Formula *formula = allocate(1, sizeof *formula);
    *formula = (Formula){.parser = mupCreate(muBASETYPE_FLOAT),
                         .uses = allocate((size_t)variables.count, sizeof(Use))};
    mupClearConst(formula->parser);
    mupClearFun(formula->parser);
    mupDefineOprt(formula->parser, "|", either, 1, muOPRT_ASCT_LEFT, true);
    mupDefineOprt(formula->parser, "&", both, 2, muOPRT_ASCT_LEFT, true);
    for (int i = 0; i < translation->count; i++)
        define_name(formula, translation->names[i], variables, constants);
    mupSetExpr(formula->parser, translation->text);
    return formula;
}

/* muparser parses at the first evaluation. Asking for its error flag clears it. */
static bool parses(const Formula *formula, Error *error) {
    if (!mupError(formula->parser)) {
        mupEval(formula->parser);
        if (!mupError(formula->parser))
            return true;
    }
    return refuse(error, "the formula is malformed: %s", mupGetErrorMsg(formula->parser));
}

Formula *formula_compile_named(const char *text, int count, const char *const names[],
                               const Constants *constants, Error *error) {
    const Variables variables = {count, names};
    Translation translation;
    Formula *formula = NULL;
    if (formula_translate(text, variables, constants, &translation, error))
        formula = create(&translation, variables, constants);
    const bool ok = formula && parses(formula, error);
    if (ok && count > 0)
        formula->program = program_compile(translation.text, variables, constants);
    translation_free(&translation);
    if (ok)
        return formula;
    formula_free(formula);
    return NULL;
}

Formula *formula_compile(const char *text, const char *variables, const Constants *constants,
                         Error *error) {
    enum { MOST_NAMES = 8 };
    char words[MOST_NAMES][8] = {{0}};
    const char *names[MOST_NAMES] = {0};
    const bool is_list = strchr(variables, ',');
    int count = 0;
    for (; count < MOST_NAMES && *variables; count++) {
        const size_t length = is_list ? strcspn(variables, ",") : 1;
        names[count] = memcpy(words[count], variables, length);
        variables += length + strspn(variables + length, ", ");
    }
    return formula_compile_named(text, count, names, constants, error);
}

double formula_evaluate(const Formula *formula, const double *values) {
    for (int i = 0; i < formula->count; i++)
        formula->uses[i].value = values[formula->uses[i].index];
    return mupEval(formula->parser);
}

const Program *formula_program(const Formula *formula) {
    return formula->program;
}

bool formula_is_constant(const Formula *formula) {
    return formula->count == 0;
}

bool formula_uses(const Formula *formula, char variable) {
    for (int i = 0; i < formula->count; i++)
        if (formula->uses[i].letter == variable)
            return true;
    return false;
}

bool formula_uses_variable(const Formula *formula, int index) {
    for (int i = 0; i < formula->count; i++)
        if (formula->uses[i].index == index)
            return true;
    return false;
}

void formula_free(Formula *formula) {
    if (!formula)
        return;
    mupRelease(formula->parser);
    program_free(formula->program);
    free(formula->uses);
    free(formula);
}

bool formula_number(const char *text, const Constants *constants, double *value, Error *error) {
    Formula *formula = formula_compile(text, "", constants, error);
    if (!formula)
        return false;
    double result = mupEval(formula->parser);
    formula_free(formula);
    if (!isfinite(result))
        return refuse(error, "the value is %s, not a finite number", decimal(result).text);
    *value = result;
    return true;
}

/* The first comma outside parentheses, or the end. */
static const char *item_end(const char *text) {
    for (int depth = 0; *text && (*text != ',' || depth > 0); text++)
        depth += (*text == '(') - (*text == ')');
    return text;
}

static bool between_digits(const char *comma) {
    return *comma && isdigit((unsigned char)comma[-1]) && isdigit((unsigned char)comma[1]);
}

bool formula_list(const char *text, const Constants *constants, int capacity, double *values,
                  int *count, Error *error) {
    const char *hint = "";
    for (*count = 0; *count < capacity;) {
        const char *end = item_end(text);
        char *item = string_format("%.*s", (int)(end - text), text);
        bool ok = formula_number(item, constants, &values[(*count)++], error);
        free(item);
        if (!ok || !*end)
            return ok;
        if (between_digits(end)) {
            hint = "; write numbers as 0.5 and 12001, with no decimal comma or thousands separator";
            if (end[1] == '0' && isdigit((unsigned char)end[2]))
                return refuse(error, "a comma stands inside a number%s", hint);
        }
        text = end + 1;
    }
    return refuse(error, "more than %d value%s%s", capacity, capacity == 1 ? "" : "s", hint);
}
