/* The events of heavy-ion collisions, as TRENTo, IP-Glasma and KoMPoST write them. Each becomes a
 * table on a lattice, in powers of GeV. Free the table whatever the result. */
#pragma once

#include "tables/initial_table.h"

#define TRENTO_QUANTITIES "entropy", "energy"
#define TRENTO_VALUES "t s in fm^-2, or t eps in GeV/fm^2"

/* Whether the keys say that a file is an event, or else its text does, unless that is NULL. */
bool event_recognise(const char *text, const InitialSource *source);

bool event_parse(const char *text, const InitialSource *source, Table *table, Text *notes,
                 Error *error);

/* TRENTo's array, indexed [y][x][eta], and what the file says of it: NaN where it says nothing. */
typedef struct {
    int size, planes;
    double *values;
    double mult;       /* the sum of the values at eta = 0, times the square of the spacing in fm */
    double spacing[2]; /* in fm, and in rapidity */
} Trento;

/* Frees the event's values. */
bool event_of_trento(Trento event, const InitialSource *source, Table *table, Text *notes,
                     Error *error);
