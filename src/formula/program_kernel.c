/* The operations of program.h. */
#include <math.h>

#include "formula/program.h"

/* Small whole powers are products. */
static void take_power(const double *a, const Program *power, const double *b, int n,
                       double *room) {
    const double known = power && power->operation == OP_CONSTANT ? power->value : NAN;
    if (known == 2 || known == 3 || known == 4) {
#pragma omp simd
        for (int i = 0; i < n; i++)
            room[i] = square(a[i]) * (known == 2 ? 1 : known == 3 ? a[i] : square(a[i]));
        return;
    }
    for (int i = 0; i < n; i++)
        room[i] = pow(a[i], b[i]);
}

static void call(FormulaFunction function, const double *a, const double *b, int n, double *room) {
    if (function.unary == sqrt) {
#pragma omp simd
        for (int i = 0; i < n; i++)
            room[i] = sqrt(a[i]);
        return;
    }
    for (int i = 0; i < n; i++)
        room[i] = function.unary    ? function.unary(a[i])
                  : function.binary ? function.binary(a[i], b[i])
                                    : function.variadic((double[]){a[i], b[i]}, 2);
}

/* The operation is a constant. */
INLINE void calculate(int operation, const double *a, const double *b, const double *c, int n,
                      double *room) {
#pragma omp simd
    for (int i = 0; i < n; i++)
        room[i] = operation == OP_ADD        ? a[i] + b[i]
                  : operation == OP_SUBTRACT ? a[i] - b[i]
                  : operation == OP_MULTIPLY ? a[i] * b[i]
                  : operation == OP_DIVIDE   ? a[i] / b[i]
                                             : (a[i] != 0 ? b[i] : c[i]);
}

/* Its rows stay off the stack while a long sum descends to its first term. */
static __attribute__((noinline)) void combine(const Program *program,
                                              const double *const *variables, const double *a,
                                              int n, double *room) {
    ALIGNED Row second, third;
    Program *const *operand = program->operand;
    const double *b = operand[1] ? KERNEL(program_run)(operand[1], variables, n, second) : a;
    const double *c = operand[2] ? KERNEL(program_run)(operand[2], variables, n, third) : a;
    if (program->operation == OP_ADD)
        calculate(OP_ADD, a, b, c, n, room);
    else if (program->operation == OP_SUBTRACT)
        calculate(OP_SUBTRACT, a, b, c, n, room);
    else if (program->operation == OP_MULTIPLY)
        calculate(OP_MULTIPLY, a, b, c, n, room);
    else if (program->operation == OP_DIVIDE)
        calculate(OP_DIVIDE, a, b, c, n, room);
    else if (program->operation == OP_CHOOSE)
        calculate(OP_CHOOSE, a, b, c, n, room);
    else if (program->operation == OP_POWER)
        take_power(a, operand[1], b, n, room);
    else
        call(program->function, a, b, n, room);
}

const double *KERNEL(program_run)(const Program *program, const double *const *variables,
                                  int points, double *room) {
    const int n = padded(points);
    const double value = program->value;
    if (program->operation == OP_VARIABLE)
        return variables[program->variable];
    if (program->operation != OP_CONSTANT) {
        const double *first = KERNEL(program_run)(program->operand[0], variables, n, room);
        combine(program, variables, first, n, room);
        return room;
    }
#pragma omp simd
    for (int i = 0; i < n; i++)
        room[i] = value;
    return room;
}
