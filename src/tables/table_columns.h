/* The one stage that gives a file's numbers their meaning. A format, be it text, HDF5 or an event,
 * delivers labelled columns and remarks; this finds their quantities, their units and the time. */
#pragma once

#include "base/text.h"
#include "tables/table_label.h"
#include "tables/unit.h"

enum { MAX_QUANTITIES = MAX_INPUTS + 5 };

/* The power of a quantity of which only its being zero matters. */
enum { ANY_POWER = 100 };

extern const Input coordinate_quantities[3], time_quantity;

typedef struct {
    const char *name;    /* of the file, for messages */
    const char *key;     /* the input key that names the columns */
    const char *columns; /* its value, which overrides the header's names; or NULL */
    bool all_columns;    /* are numbers to be read, whatever a header calls them */
    int count, axes;     /* of the quantities, and of the coordinates, which come first */
    const Input *quantity[MAX_QUANTITIES]; /* other columns have no meaning, and may hold text */
} TableRequest;

typedef struct {
    Label label;
    double *values; /* NULL in a named column without a quantity, and while they lie in HDF5 */

    const char *path; /* of an HDF5 dataset; NULL in text */
    int nearness;     /* of two datasets with one meaning, the nearer counts */
    bool scalar;      /* it is a single number */
    bool unusable;    /* it may not be given a quantity */

    const Input *quantity; /* one of the request's, or NULL */
    Unit unit;             /* a factor of 1 unless the file or its format says otherwise */
    Origin unit_origin;    /* empty if the unit stood by the name */
} Column;

/* A file's points along one axis. */
typedef struct {
    int count;
    double *x;
    double period;      /* if they are continued periodically, else 0 */
    double overhang[2]; /* how far the data reach beyond each end: half a cell, or 0 */
} Nodes;

typedef struct {
    TableRequest request;
    int rows, count;
    Column *columns;
    int *lines;          /* of each row in the file */
    bool named;          /* by a header or by the key */
    Origin names_origin; /* empty unless it has numbered columns */
    Remarks remarks;

    /* Of initial data. */
    Nodes nodes[3];
    double time; /* NaN if the file does not say */
    Origin time_origin;
    char format[240]; /* what the file was taken for, as in "a table" */
    bool traceless;   /* their stress is that of a conformal fluid */
} Table;

/* Adds the quantities of a list that ends with {0}. */
void request_add(TableRequest *request, const Input *list);

/* The request's quantity that a column's name means, or NULL. */
const Input *request_quantity(const TableRequest *request, const char *name);

/* The column that has the quantity of this name, or NULL. */
Column *table_find(const Table *table, const char *quantity);

/* Gives the columns their quantities. Refuses two that have the same claim to one. */
bool table_read_names(Table *table, Error *error);

/* Puts a unit into the label. Two statements of a column's unit must agree. */
bool column_state_unit(Column *column, const char *unit, const char *by, Error *error);

/* Whether a remark gives the unit of a quantity. */
bool remark_gives_unit(const Remark *remark, const Input *quantity);

/* Sets the units from the labels, or else from the remarks. Refuses one that does not suit its
 * quantity; an optional quantity is given up instead. */
bool table_read_units(Table *table, Error *error);

/* Sets the time from the first value of its column, as written; or if that is NaN, from a remark.
 */
void table_read_time(Table *table, double first);

/* Whether other columns may be in its units. */
bool is_temperature(const Input *quantity);

/* Refuses a column in units of T, unless another column gives T. */
bool table_check_temperature(const Table *table, Error *error);

/* Turns the values of the quantities into powers of GeV. Errors start with the file's name. */
bool table_convert(Table *table, Error *error);

/* Appends, without a line's end, the columns that are used, their units, and the origin of both. */
void table_describe(const Table *table, Text *text);

void table_free(Table *table);
