/* What a model offers to the analysis and the output: fields, columns of the history, and the
 * criteria by which the validity report judges those columns. */
#pragma once

#include "base/error.h"
#include "base/tensor.h"
#include "models/kernels.h"

/* The user's own fields and integrals take the last slots. */
enum { MAX_USER_FIELDS = 32, MAX_SLOTS = 144 + MAX_USER_FIELDS, MAX_COLUMNS_OF_MODEL = 64 };

/* What the analysis does with a field. */
enum {
    COMPARED = 1,      /* by default the ladder measures its convergence */
    ORDER_ONE = 2,     /* its round-off is relative to 1, not to the first field */
    SHOWS_FRONT = 4,   /* its gradient marks a front */
    LOGARITHMIC = 8,   /* likewise, but relative to its value */
    INTERNAL = 16,     /* it serves the history or the report, and is not in snapshots */
    POINTWISE = 32,    /* it takes no gradients */
    TEMPERATURE = 64,  /* a point is judged only if none of these is below validity.T_min */
    CELL_VOLUME = 128, /* the proper volume of a unit of coordinate volume, which integrals take */
    SYMPTOM = 256,     /* the message of a failure quotes it */
    ON_REQUEST = 512,  /* output.fields = all leaves it out */
    REGION = 1024      /* the norms of convergence are taken where it is not 0 */
};

/* A field. The first is the one whose slope and order of convergence are reported. */
typedef struct {
    char name[24], units[12];
    int slot; /* the row that `observe` leaves it in */
    unsigned roles;
    struct UserField *user; /* if it is the user's own, which `observe` knows nothing of */
} Observable;

/* What a freeze-out surface holds of a fluid, in its Landau frame. */
enum {
    LANDAU_T,
    LANDAU_EPS,
    LANDAU_V,                    /* + x, y, z */
    LANDAU_SHEAR = LANDAU_V + 3, /* + shear_index, of x, y and z */
    LANDAU_BULK = LANDAU_SHEAR + SYMMETRIC_COMPONENTS,
    LANDAU_UNMATCHED, /* whether a point has no Landau frame */
    LANDAU_P,
    LANDAU_QUANTITIES
};

/* Their names in the surface, and in the time slices that it is made from. */
typedef struct {
    const char *name, *slice_name, *units;
} LandauQuantity;

extern const LandauQuantity landau_quantities[LANDAU_QUANTITIES];

typedef enum {
    LARGEST, /* magnitude */
    SMALLEST,
    INNER_MEAN,     /* over the points that do not lie on the boundary */
    INNER_RATIO,    /* the largest `field` over the largest `per`, away from the boundary */
    INTEGRAL,       /* over the proper volume */
    SHARE,          /* the integral of `field` over that of `per` */
    ANISOTROPY,     /* likewise, for the length of (`field`, `across`); a mirror cancels `across` */
    CENTRAL,        /* the value at the grid's first point */
    CENTRAL_TIME,   /* Stepper.central_time */
    ECCENTRICITY,   /* of the first conserved density in the x-y plane, of the given `order` */
    DEPARTED,       /* the sum of the Departure `order` */
    DEPARTED_SHARE, /* the same as a share of the first conserved total; for those that last, the
                       mean so far */
    REPAIRED_SHARE, /* the same for ADDED and CUT_MOMENTUM together */
    TOTAL_SHARE     /* the integral of `field` over the whole grid, as a share of that total */
} Statistic;

typedef enum { GOOD, DOUBTFUL, BAD, GRADES } Grade;

/* One verdict of the report: the worst grade of the columns that name it. */
typedef struct {
    /* In summary.json, and in the report. Without a key, its columns are recorded but not counted.
     */
    const char *key, *title;
    const char *verdicts[GRADES];
    const char *advice;    /* if a run fails where the grade was not good */
    bool needs_smoothness; /* a front that is not smooth makes the run doubtful */
    bool always_shown;     /* the report gives its columns even if they are good */
} Criterion;

/* Where a column becomes doubtful and bad: above these values, or for SMALLEST below them. */
typedef struct {
    const Criterion *criterion; /* NULL if the column is not judged */
    double doubtful, bad;
    bool fatal; /* a bad value ends the run */
} Judgement;

/* A column of the history. A judged one leaves out the fluid below validity.T_min. */
typedef struct {
    char name[32];
    Statistic statistic;
    int field, per, across, order;
    Judgement judgement;
} HistoryColumn;

/* Adds a field in GeV to the given power, and returns its index. */
int model_add_field(Model *model, int slot, int power, unsigned roles, const char *format, ...)
    PRINTF_LIKE(5, 6);
void model_add_column(Model *model, HistoryColumn column);

/* Adds the column max_NAME or min_NAME of a field, for the statistic LARGEST or SMALLEST. */
void model_add_extreme(Model *model, int field, Statistic statistic, Judgement judgement);

/* The index of the field with this name, in any letter case, or of the first with a role; or -1. */
int model_find_field(const Model *model, const char *name);
int model_find_role(const Model *model, unsigned role);

/* Likewise for a built-in field, even if it has left its name to one of the user's. */
int model_find_built_in(const Model *model, const char *name);

/* Whether any of its criteria does. */
bool model_needs_smoothness(const Model *model);

/* A column's name in the report: without max_ or min_. */
const char *column_label(const HistoryColumn *column);

/* A value that is not known is good. */
Grade column_grade(const HistoryColumn *column, double value);
