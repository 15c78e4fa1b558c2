/* A model describes itself: this is all that the rest of the program knows of the physics. */
#pragma once

#include "eos/eos.h"
#include "models/fields.h"
#include "models/inputs.h"
#include "models/kernels.h"
#include "spacetime/gravity.h"

enum {
    MAX_VARIABLES = 36,
    MAX_CONSERVED = 8,
    MAX_AUXILIARIES = 32,
    MAX_SAMPLES = 20,
    ALL_AXES = 7
};

/* Where the model lives. Tensor index 0 is time, and 1 + d is axis d. */
typedef struct {
    int axes;          /* how many are resolved */
    int velocities;    /* as many as `axes`, or 3 with flow along an unresolved axis */
    int coordinate[3]; /* of each axis, as in grid.h */
    Spacetime spacetime;
} Space;

typedef struct {
    char name[16];
    char total[16];  /* the history's name for its integral, if it is conserved */
    unsigned parity; /* bit d is set if a mirror along axis d changes its sign */
    unsigned fluxes; /* bit d is set if it has a flux along axis d; else `flux` leaves it unset */
    bool sourced;    /* likewise for `source` */
    bool optional;   /* it starts from zero if a checkpoint of an older version lacks it */
} Variable;

typedef struct {
    const Keys *keys;
    const Grid *grid;
    const Eos *eos; /* if the model takes eos_keys */
    Isa isa;
} ModelSetup;

/* One row of the registry. Of the functions, all but `create` may be NULL. */
typedef struct {
    const char *name;          /* in model.equations */
    const KeySet *const *keys; /* ends with NULL */
    bool one_axis;
    const ModelInputs *inputs;

    /* In place of `inputs`, if they depend on the keys. */
    const ModelInputs *(*choose_inputs)(const Keys *keys);

    /* Chooses the kernels, and adds the variables, fields and columns. */
    bool (*create)(Model *model, const ModelSetup *setup, Error *error);

    /* Appends what is wrong with a state that `bounds` rejects. */
    void (*diagnose)(const Model *model, const Batch *point, Text *text);

    /* Refuses a state whose field Model.admitted has this range. */
    bool (*admit)(Model *model, Interval range, Error *error);

    /* Moves the variables of one point, laid out like the batches', to another point with another
     * metric, and keeps them as the normal observer sees them. */
    void (*carry)(const Model *model, const Batch *from, const Batch *to, double *q);

    /* Appends lines for `bdnk check`. */
    void (*describe)(const Model *model, Text *text);

    /* Frees what `create` has allocated, but for `parameters` itself. */
    void (*release)(Model *model);
} ModelKind;

typedef struct {
    int first, count;
} Range;

/* What the limiters work on. weno5 always splits the fluxes. */
typedef enum {
    LIMIT_VARIABLES,
    LIMIT_INLINED, /* the same, with the conformal closure that scheme/binding.h inlines */
    LIMIT_PRIMITIVES,
    LIMIT_BALANCED /* the same, so that a star stays at rest: see scheme/faces/balance_kernel.c */
} FaceScheme;

typedef struct {
    FaceScheme scheme;
    Range cone;           /* the variables that `margin` takes */
    bool guards_limiters; /* `margin` applies to the limiters too, and not to weno5 alone */
} Faces;

/* What the scheme needs of a star. */
typedef struct {
    int enthalpy;           /* the variable H. In place of its flux, `face_flux` gives that of P */
    int cs2, radial_stress; /* auxiliary variables */

    /* Builds the static star from the discrete equations: sets Gravity.E and Gravity.g, and its
     * central potential, such that H is minus the potential. */
    Surface (*build)(const Model *model, Gravity *gravity);
} StarHooks;

struct Model {
    const ModelKind *kind;
    const ModelInputs *inputs;
    Space space;
    const Kernels *kernels;
    Faces faces;
    StarHooks star;      /* if its spacetime is one */
    void *parameters;    /* the model's own */
    struct Fluid *fluid; /* if it is one */

    int variables;
    int transported; /* all but the last ones, which keep the rates of relaxation */
    int conserved;   /* the first so many variables have totals */
    Variable *variable;
    Range differentiated; /* the variables whose gradients the scheme gives to the kernels */
    Range diffused;       /* and those whose second derivatives it gives too */
    Range potentials;     /* those that are followed by their derivatives, axis by axis */
    Range relaxed;        /* those that `relax` solves for */

    bool bounded[BOUNDS];     /* whether `bounds` fills each of its optional rows */
    double least_rate;        /* of a source that is the same everywhere */
    const char *stiff_advice; /* for the user, if a source and not the CFL number sets the step */

    /* The first so many have ghosts, since `flux` needs them along the axes in their `fluxes`. */
    int auxiliaries, shared_auxiliaries;
    Variable *auxiliary;

    int samples, differentiated_samples; /* the first so many come with gradients */
    bool limited_gradients;              /* which are minmod slopes, not of eighth order */
    bool gentle_start; /* the data may hold jumps, whose waves outrun every speed in them */

    int observables;
    Observable observable[MAX_SLOTS];
    int admitted;
    int landau[LANDAU_QUANTITIES]; /* the field of each; 0 for one that vanishes, and for P */
    struct {
        int density, production; /* per proper volume and coordinate time; 0 for an ideal fluid */
        int flux;                /* likewise, along the first axis; those of the others follow */
    } entropy;
    int columns;
    HistoryColumn column[MAX_COLUMNS_OF_MODEL];
};

/* No GPU's kernels are compiled for a star. */
INLINE bool is_balanced(const Model *model) {
    return TILE > 1 && model->faces.scheme == LIMIT_BALANCED;
}

const ModelInputs *model_inputs(const ModelKind *kind, const Keys *keys);

Space space_create(const Grid *grid, bool transverse_flow, Spacetime spacetime);

/* 't', 'x', 'y' or 'z', for a tensor index. */
char space_letter(const Space *space, int a);

/* Free the model whatever the result. */
bool model_create(Model *model, const ModelKind *kind, Space space, const ModelSetup *setup,
                  Error *error);
void model_free(Model *model);

/* For `create`. Conserved variables come first. */
void model_add_variable(Model *model, Variable variable);

/* Those with `fluxes` come first. */
void model_add_auxiliary(Model *model, Variable variable);

/* ModelKind.diagnose, or in its absence the first variable that is not finite. */
void model_diagnose(const Model *model, const Batch *point, Text *text);

/* The first variable that is not finite or is about to overflow, or NULL. */
const char *model_not_finite(const Model *model, const Batch *point);
