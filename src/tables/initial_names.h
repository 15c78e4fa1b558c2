/* Which of the arrays in a file of initial data are used, by the roles that the model gives them.
 */
#pragma once

#include "base/text.h"
#include "tables/table_columns.h"

/* What the input says about the file. A key that is not given is NULL, or for a number 0 or NaN. */
typedef struct {
    const char *path;
    const char *columns, *group, *format, *event, *quantity; /* the keys of those names */
    double spacing[2];                                       /* across the beam, and in rapidity */
    double start;                                            /* time.start */
    const ModelInputs *inputs;                               /* what the model can take */
} InitialSource;

/* Asks for the coordinates, such as "xz", for the model's inputs, and for the time. */
TableRequest initial_request(const InitialSource *source, const char *coordinates);

/* Whether a name is that of a velocity as a whole, such as "velocity" or "u". */
bool name_is_velocity(const char *name);

/* Settles the names whose meaning depends on the others, and takes the quantity from each column
 * that another one outranks. Refuses to leave a velocity unused. */
bool initial_names_settle(Table *table, Error *error);

/* Warns of the named columns that have no quantity. */
void initial_names_warn(const Table *table, Text *notes);
