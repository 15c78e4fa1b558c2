/* The operations of program.h. */
#include <math.h>

#include "formula/program.h"

#define EACH(expression)                                                                           \
    do {                                                                                           \
        _Pragma("omp simd") for (int i = 0; i < n; i++) room[i] = (expression);                    \
    } while (0)

/* Small whole powers are products. */
static void take_power(const double *a, const Program *power, const double *b, int n,
                       double *room) {
    const double known = power->operation == OP_CONSTANT ? power->value : NAN;
    if (known == 2)
        EACH(square(a[i]))
            ;
    else if (known == 3)
        EACH(square(a[i]) * a[i])
            ;
    else if (known == 4)
        EACH(square(square(a[i])))
            ;
    else
        for (int i = 0; i < n; i++)
            room[i] = pow(a[i], b[i]);
}

static void call(FormulaFunction function, const double *a, const double *b, int n, double *room) {
    if (function.unary == sqrt)
        EACH(sqrt(a[i]))
            ;
    else
        for (int i = 0; i < n; i++)
            room[i] = function.unary    ? function.unary(a[i])
                      : function.binary ? function.binary(a[i], b[i])
                                        : function.variadic((double[]){a[i], b[i]}, 2);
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
        EACH(a[i] + b[i])
            ;
    else if (program->operation == OP_SUBTRACT)
        EACH(a[i] - b[i])
            ;
    else if (program->operation == OP_MULTIPLY)
        EACH(a[i] * b[i])
            ;
    else if (program->operation == OP_DIVIDE)
        EACH(a[i] / b[i])
            ;
    else if (program->operation == OP_CHOOSE)
        EACH(a[i] != 0 ? b[i] : c[i])
            ;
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
    if (program->operation == OP_CONSTANT)
        EACH(value)
            ;
    else
        combine(program, variables, KERNEL(program_run)(program->operand[0], variables, n, room), n,
                room);
    return room;
}
