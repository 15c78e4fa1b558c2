/* What a model starts from: the quantities that formulas, files and callbacks may give. */
#pragma once

#include <stdbool.h>

enum { MAX_INPUTS = 24 };

typedef struct Model Model;

/* A quantity that a file may give, or the formula initial.NAME if there is such a key. */
typedef struct {
    const char *name;
    unsigned parity; /* bit c is set if a mirror along x, y or z (c = 0, 1, 2) changes its sign */
    bool held;       /* a fixed edge without formulas holds the field of this name */
} Input;

/* Why the inputs at a point are refused: "`what` = `value`, but `rule`". */
typedef struct {
    int input; /* the one to blame */
    const char *what;
    double value;
    char rule[200];
} InputFault;

/* Fills the fault, and returns false. */
bool refuse_input(InputFault *fault, int input, const char *what, double value, const char *rule);

typedef struct {
    /* It ends with {0}. One of the first `alternatives` is required. */
    const Input *list;
    int alternatives;

    /* From the inputs at one point, zero where not `given`, to the samples that `initial` takes. */
    bool (*sample)(const Model *model, const bool *given, const double *inputs, double *samples,
                   InputFault *fault);
} ModelInputs;
