/* A formula as a tree of operations on whole rows of points. muparser takes one point at a time,
 * and would cost several times as much as the rest of a step. */
#pragma once

#include "base/simd.h"
#include "formula/formula_names.h"

typedef enum {
    OP_CONSTANT,
    OP_VARIABLE,
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_POWER,
    OP_CALL,
    OP_CHOOSE
} Operation;

typedef struct Program {
    Operation operation;
    double value; /* of a constant */
    int variable;
    FormulaFunction function;
    struct Program *operand[3];
} Program;

/* Of a text that formula_translate has made, and muparser has accepted. */
Program *program_compile(const char *text, Variables variables, const Constants *constants);
void program_free(Program *program);

/* Returns the values at padded(n) points, which lie in `room` or are one of the variables. */
typedef const double *ProgramKernel(const Program *program, const double *const *variables, int n,
                                    double *room);
ProgramKernel KERNEL_COPIES(program_run);
