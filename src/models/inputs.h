/* What a model starts from: the quantities that formulas, files and callbacks may give. */
#pragma once

#include "eos/eos.h"

enum { MAX_INPUTS = 32 };

typedef struct Model Model;

/* What the readers must know of a quantity's meaning. The components of a velocity are interpolated
 * together, and never scaled. */
typedef enum {
    ROLE_OTHER,
    ROLE_COORDINATE,
    ROLE_DENSITY,
    ROLE_VELOCITY,
    ROLE_STRESS,
    ROLE_CHARGE
} Role;

/* A quantity that a file or the formula initial.NAME may give. */
typedef struct {
    const char *name;
    int power;       /* of GeV */
    unsigned parity; /* bit c is set if a mirror along x, y or z (c = 0, 1, 2) changes its sign */
    Role role;
    int rank;       /* of the forms in which a file gives one role, the lowest in rank counts */
    bool held;      /* a fixed edge without formulas holds the field of this name */
    bool positive;  /* its interpolation must stay so */
    bool file_only; /* it is only converted to other inputs, so no callback may give it */
    bool stands_in; /* a file without a density may give it, and the conversions then find one */
    bool audited;  /* the run's field of this name is compared with a file's; see initial/audit.h */
    bool optional; /* a bad cell or unit is no reason to refuse the file */
    const char *aliases[10];
    const char *frame; /* the suffix of a snapshot's fields that go with it, if any */
} Input;

/* The name, power and aliases of what initial data and equations of state have in common. */
/* clang-format off */
#define ENERGY_DENSITY_NAMES "eps", 4, .aliases = {"e", "ed", "edens", "epsilon", "varepsilon", \
                                                   "energy", "energydensity", u8"\u03B5", u8"\u03F5"}
#define TEMPERATURE_NAMES "T", 1, .aliases = {"temp", "temperature"}
#define ENTROPY_DENSITY_NAMES "s", 3, .aliases = {"entropy", "entropydensity", "sdens"}
/* clang-format on */

/* A list of inputs, for help and messages. */
#define EXAMPLE_INPUTS "eps, vx"

/* What a file gives at one point: zero where not `given`. */
typedef struct {
    const Eos *eos;
    bool traceless; /* its bulk pressure is counted from eps/3; a conversion may set this */
    bool given[MAX_INPUTS];
    double value[MAX_INPUTS];
} FilePoint;

/* Changes the form of some inputs, and so which are given; that must not depend on their values. */
typedef bool Conversion(FilePoint *point, Error *error);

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
    /* It ends with {0}. One of the first `alternatives` is required, if there are any. */
    const Input *list;
    int alternatives;

    /* From the inputs at one point, zero where not `given`, to the samples that `initial` takes. */
    bool (*sample)(const Model *model, const bool *given, const double *inputs, double *samples,
                   InputFault *fault);

    /* From a file's forms to those that `sample` takes: at the file's own points, and then at those
     * to which it has been interpolated. Either may be NULL. */
    Conversion *before_interpolation, *after_interpolation;

    const char *keeps; /* tells the user which part of a file's stress the model starts from */
} ModelInputs;
