/* Precedence climbing, in muparser's order. */
#include "formula/program.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/text.h"

typedef struct {
    const char *next;
    Variables variables;
    const Constants *constants;
} Parser;

#define TEST(name, symbol)                                                                         \
    static double name(double a, double b) {                                                       \
        return a symbol b;                                                                         \
    }
TEST(either, != 0 || 0 !=)
TEST(both, != 0 && 0 !=)
TEST(at_most, <=)
TEST(at_least, >=)
TEST(equal, ==)
TEST(unequal, !=)
TEST(below, <)
TEST(above, >)

enum { CHOICE, EITHER, BOTH, COMPARISON, SUM, PRODUCT, POWER };

static const struct {
    const char *symbol;
    int precedence;
    Operation operation;
    double (*test)(double, double);
} OPERATORS[] = {{"?", CHOICE, OP_CHOOSE, NULL},
                 {"|", EITHER, OP_CALL, either},
                 {"&", BOTH, OP_CALL, both},
                 {"<=", COMPARISON, OP_CALL, at_most},
                 {">=", COMPARISON, OP_CALL, at_least},
                 {"==", COMPARISON, OP_CALL, equal},
                 {"!=", COMPARISON, OP_CALL, unequal},
                 {"<", COMPARISON, OP_CALL, below},
                 {">", COMPARISON, OP_CALL, above},
                 {"+", SUM, OP_ADD, NULL},
                 {"-", SUM, OP_SUBTRACT, NULL},
                 {"*", PRODUCT, OP_MULTIPLY, NULL},
                 {"/", PRODUCT, OP_DIVIDE, NULL},
                 {"^", POWER, OP_POWER, NULL}};

/* An operation on constants is done at once. */
static Program *node(Program parts) {
    Program *program = allocate(1, sizeof *program);
    *program = parts;
    bool known = parts.operand[0] != NULL;
    for (int k = 0; k < 3 && parts.operand[k]; k++)
        known &= parts.operand[k]->operation == OP_CONSTANT;
    if (!known)
        return program;
    Row room;
    const double value = *KERNEL(program_run)(program, NULL, 1, room);
    program_free(program);
    return node((Program){OP_CONSTANT, .value = value});
}

static bool skip(Parser *parser, char symbol) {
    const bool found = *parser->next == symbol;
    parser->next += found;
    return found;
}

static Program *parse(Parser *parser, int lowest);

/* min and max take their arguments two at a time. */
static Program *parse_call(Parser *parser, const FormulaFunction *function) {
    Program *result = parse(parser, CHOICE);
    if (function->unary)
        result = node((Program){OP_CALL, .function = *function, .operand = {result}});
    while (skip(parser, ','))
        result = node(
            (Program){OP_CALL, .function = *function, .operand = {result, parse(parser, CHOICE)}});
    skip(parser, ')');
    return result;
}

static Program *parse_name(Parser *parser) {
    char name[MAX_NAME_LENGTH + 1] = "";
    const size_t length = strspn(parser->next, NAME_CHARACTERS);
    memcpy(name, parser->next, length);
    parser->next += length;
    if (skip(parser, '('))
        return parse_call(parser, formula_function(name));
    const double *constant = formula_constant(name, parser->constants);
    return node(
        constant ? (Program){OP_CONSTANT, .value = *constant}
                 : (Program){OP_VARIABLE, .variable = formula_variable(name, parser->variables)});
}

static Program *parse_value(Parser *parser) {
    if (skip(parser, '-'))
        return node((Program){OP_MULTIPLY, .operand = {node((Program){OP_CONSTANT, .value = -1}),
                                                       parse(parser, POWER)}});
    if (skip(parser, '('))
        return parse_call(parser, &(FormulaFunction){0});
    if (!strchr("0123456789.", *parser->next))
        return parse_name(parser);
    char *end;
    const double value = strtod(parser->next, &end);
    parser->next = end;
    return node((Program){OP_CONSTANT, .value = value});
}

/* The next operator, or -1. */
static int find_operator(const Parser *parser) {
    for (int i = 0; i < COUNT_OF(OPERATORS); i++)
        if (strncmp(parser->next, OPERATORS[i].symbol, strlen(OPERATORS[i].symbol)) == 0)
            return i;
    return -1;
}

/* A choice and a power group to the right. */
static Program *parse(Parser *parser, int lowest) {
    Program *left = parse_value(parser);
    for (int i; (i = find_operator(parser)) >= 0 && OPERATORS[i].precedence >= lowest;) {
        const int precedence = OPERATORS[i].precedence;
        parser->next += strlen(OPERATORS[i].symbol);
        Program parts = {OPERATORS[i].operation, .function.binary = OPERATORS[i].test};
        parts.operand[0] = left;
        parts.operand[1] =
            parse(parser, precedence + (precedence != CHOICE && precedence != POWER));
        if (precedence == CHOICE && skip(parser, ':'))
            parts.operand[2] = parse(parser, CHOICE);
        left = node(parts);
    }
    return left;
}

Program *program_compile(const char *text, Variables variables, const Constants *constants) {
    return parse(&(Parser){text, variables, constants}, CHOICE);
}

void program_free(Program *program) {
    for (int k = 0; program && k < 3; k++)
        program_free(program->operand[k]);
    free(program);
}
