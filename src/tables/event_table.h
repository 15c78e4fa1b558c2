/* The events of heavy-ion collisions, as TRENTo and IP-Glasma write them. Each becomes a table on a
 * lattice, in powers of GeV. Free the table whatever the result. */
#pragma once

#include "tables/initial_table.h"

#define TRENTO_QUANTITIES "entropy", "energy"
#define TRENTO_VALUES "t s in fm^-2, or t eps in GeV/fm^2"

/* Whether the keys say that a file is an event, or else its text does, unless that is NULL. */
bool event_recognise(const char *text, const InitialSource *source);

bool event_parse(const char *text, const InitialSource *source, Table *table, Text *notes,
                 Error *error);

/* TRENTo's array, indexed [y][x]. */
typedef struct {
    int size;
    double *values;
    double mult; /* the sum of the values times the square of the spacing in fm; or NaN */
} Square;

/* The table takes over the square's values. */
bool event_of_square(Square square, const InitialSource *source, Table *table, Text *notes,
                     Error *error);
