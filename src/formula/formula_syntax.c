#include "formula/formula_syntax.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/text.h"
#include "base/typography.h"

#define DIGITS "0123456789"

/* What lies within a pair of parentheses, or the whole formula. */
typedef struct {
    const FormulaFunction *function; /* whose arguments these are, if any */
    int commas;
    const char *tight_comma; /* a comma between two digits */
    bool compared;           /* the operand being read is the right side of a comparison */
} Group;

typedef struct {
    const char *start, *next;
    Variables variables;
    const Constants *constants;
    Translation *translation;
    Text output;
    bool after_value;
    int depth;
    Group groups[MAX_FORMULA_DEPTH + 1];
} Scanner;

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* Passes over `length` bytes, and writes `spelling` in their place. */
static bool emit(Scanner *scanner, size_t length, const char *spelling, bool ends_value) {
    text_append(&scanner->output, "%s", spelling);
    scanner->next += length;
    scanner->after_value = ends_value;
    return true;
}

static bool expect_value(const Scanner *scanner, Error *error) {
    return !scanner->after_value ||
           refuse(error, "an operator is missing before '%.20s'; write a product with *",
                  scanner->next);
}

static bool expect_operator(const Scanner *scanner, Error *error) {
    return scanner->after_value ||
           refuse(error, "a value is missing before '%.20s'", scanner->next);
}

static bool refuse_decimal_comma(const Scanner *scanner, const char *comma, Error *error) {
    const char *first = comma;
    while (first > scanner->start && is_digit(first[-1]))
        first--;
    int length = (int)(comma + 1 + strspn(comma + 1, DIGITS) - first);
    return refuse(error,
                  "'%.*s' looks like a decimal comma or a thousands separator; write numbers as "
                  "0.5 and 12001, and put a space after a comma between arguments",
                  length, first);
}

/* 15, 1.5, .5, 1.5e-3, or Fortran's 1.5D-3. */
static bool scan_number(Scanner *scanner, Error *error) {
    const char *end = scanner->next + strspn(scanner->next, DIGITS);
    if (*end == '.')
        end += 1 + strspn(end + 1, DIGITS);
    if (*end && strchr("eEdD", *end)) {
        const char *exponent = end + 1 + (end[1] == '+' || end[1] == '-');
        if (is_digit(*exponent))
            end = exponent + strspn(exponent, DIGITS);
    }
    char *number = string_format("%.*s", (int)(end - scanner->next), scanner->next);
    char *mark = strpbrk(number, "dD");
    if (mark)
        *mark = 'e';
    bool ok = isfinite(strtod(number, NULL))
                  ? emit(scanner, strlen(number), number, true)
                  : refuse(error, "the number %.40s is too large", number);
    free(number);
    return ok;
}

static bool open_group(Scanner *scanner, const FormulaFunction *function, Error *error) {
    if (scanner->depth == MAX_FORMULA_DEPTH)
        return refuse(error, "parentheses nest deeper than the limit of %d", MAX_FORMULA_DEPTH);
    scanner->groups[++scanner->depth] = (Group){.function = function};
    return emit(scanner, 1, "(", false);
}

static bool check_arguments(const Scanner *scanner, const Group *group, Error *error) {
    const FormulaFunction *function = group->function;
    int least = function && !function->unary ? 2 : 1, given = group->commas + 1;
    if (given > least && group->tight_comma)
        return refuse_decimal_comma(scanner, group->tight_comma, error);
    if (given == least || (function && function->variadic && given > least))
        return true;
    if (!function)
        return refuse(error, "a comma stands where one value is expected");
    return refuse(error, "%s takes %s%s, not %d", function->name,
                  least == 1 ? "one argument" : "two arguments",
                  function->variadic ? " or more" : "", given);
}

static bool close_group(Scanner *scanner, Error *error) {
    if (scanner->depth == 0)
        return refuse(error, "a ')' has no '(' before it");
    return check_arguments(scanner, &scanner->groups[scanner->depth--], error) &&
           emit(scanner, 1, ")", true);
}

static bool scan_comma(Scanner *scanner) {
    Group *group = &scanner->groups[scanner->depth];
    if (is_digit(scanner->next[-1]) && is_digit(scanner->next[1]))
        group->tight_comma = scanner->next;
    group->commas++;
    group->compared = false;
    return emit(scanner, 1, ",", false);
}

static bool scan_name(Scanner *scanner, Error *error) {
    size_t length = strspn(scanner->next, NAME_CHARACTERS);
    if (length > MAX_NAME_LENGTH)
        return refuse(error, "the name '%.20s...' is longer than the limit of %d characters",
                      scanner->next, MAX_NAME_LENGTH);
    char *name = scanner->translation->names[scanner->translation->count++];
    memcpy(name, scanner->next, length);
    const FormulaFunction *function = formula_function(name);
    bool variable = formula_variable(name, scanner->variables) >= 0;
    if (variable && formula_constant(name, scanner->constants))
        return refuse(error, "'%s' is both a constant and a variable here; rename the constant",
                      name);
    if (!function && !variable && !formula_constant(name, scanner->constants))
        return formula_refuse_name(name, scanner->variables, scanner->constants, error);
    emit(scanner, length, name, true);
    if (!function)
        return true;
    scanner->next += blank_length(scanner->next);
    if (*scanner->next != '(')
        return refuse(error, "%s is a function; write %s(...)", name, name);
    return open_group(scanner, function, error);
}

/* Any run of signs before a value, of which muparser takes only one. */
static bool scan_signs(Scanner *scanner) {
    size_t length = strspn(scanner->next, "+- \t");
    bool negative = false;
    for (size_t i = 0; i < length; i++)
        negative ^= scanner->next[i] == '-';
    return emit(scanner, length, negative ? "-" : "", false);
}

static bool refuse_character(const char *text, Error *error) {
    if (*text == '=')
        return refuse(error, "a formula cannot assign with '='; compare with ==, <= or >=");
    int length = 1;
    while ((text[length] & 0xC0) == 0x80) /* the rest of a UTF-8 character */
        length++;
    const char *hint = strchr("#;", *text)     ? "; put a space before a comment"
                       : strchr("[]{}", *text) ? "; use round brackets"
                       : length > 1            ? "; use ASCII letters, digits and signs"
                                               : "";
    return refuse(error, "'%.*s' has no meaning in a formula%s", length, text, hint);
}

static bool scan_operator(Scanner *scanner, Error *error) {
    static const struct {
        const char *symbol, *spelling;
    } OPERATORS[] = {{"**", "^"},  {"&&", "&"},  {"||", "|"},  {"<=", "<="},
                     {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"<", "<"},
                     {">", ">"},   {"+", "+"},   {"-", "-"},   {"*", "*"},
                     {"/", "/"},   {"^", "^"},   {"?", "?"},   {":", ":"}};
    for (int i = 0; i < COUNT_OF(OPERATORS); i++) {
        const char *symbol = OPERATORS[i].symbol;
        if (strncmp(scanner->next, symbol, strlen(symbol)) != 0)
            continue;
        bool *compared = &scanner->groups[scanner->depth].compared;
        bool compares = strchr("<>=!", *symbol);
        if (compares && *compared)
            return refuse(error, "comparisons cannot be chained; write a < x && x < b");
        if (compares || strchr("&|?:", *symbol))
            *compared = compares;
        return expect_operator(scanner, error) &&
               emit(scanner, strlen(symbol), OPERATORS[i].spelling, false);
    }
    return refuse_character(scanner->next, error);
}

static bool scan_token(Scanner *scanner, Error *error) {
    char first = *scanner->next;
    if (is_digit(first) || (first == '.' && is_digit(scanner->next[1])))
        return expect_value(scanner, error) && scan_number(scanner, error);
    if (strchr(NAME_CHARACTERS, first))
        return expect_value(scanner, error) && scan_name(scanner, error);
    if (first == '(')
        return expect_value(scanner, error) && open_group(scanner, NULL, error);
    if (first == ')')
        return expect_operator(scanner, error) && close_group(scanner, error);
    if (first == ',')
        return expect_operator(scanner, error) && scan_comma(scanner);
    if (!scanner->after_value && (first == '+' || first == '-'))
        return scan_signs(scanner);
    return scan_operator(scanner, error);
}

static bool scan(Scanner *scanner, Error *error) {
    if (!*scanner->next)
        return refuse(error, "the value is empty");
    for (; *scanner->next; scanner->next += blank_length(scanner->next))
        if (!scan_token(scanner, error))
            return false;
    if (!scanner->after_value)
        return refuse(error, "the formula ends where a value should follow");
    if (scanner->depth > 0)
        return refuse(error, "a '(' is never closed");
    return check_arguments(scanner, &scanner->groups[0], error);
}

bool formula_translate(const char *text, Variables variables, const Constants *constants,
                       Translation *translation, Error *error) {
    *translation = (Translation){0};
    size_t length = strlen(text);
    if (length > MAX_FORMULA_LENGTH)
        return refuse(error, "the formula has %zu characters, over the limit of %d", length,
                      MAX_FORMULA_LENGTH);
    translation->names = allocate(length / 2 + 1, sizeof *translation->names);
    char *plain = string_copy(text);
    make_plain(plain);
    Scanner scanner = {.start = plain,
                       .next = blank_trim(plain),
                       .variables = variables,
                       .constants = constants,
                       .translation = translation};
    bool ok = scan(&scanner, error);
    translation->text = scanner.output.data;
    free(plain);
    return ok;
}

void translation_free(Translation *translation) {
    free(translation->text);
    free(translation->names);
}
