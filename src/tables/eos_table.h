/* An equation of state from a table. */
#pragma once

#include "base/error.h"
#include "base/text.h"
#include "eos/eos.h"

/* The values of the eos keys of the same names. NULL leaves the choice to the table. */
typedef struct {
    const char *columns;          /* the columns' names in order, such as "eps, P, -, T" */
    const char *temperature_unit; /* "MeV" or "GeV" */
    const char *density_unit;     /* of eps and P: "GeV/fm^3", "MeV/fm^3" or "GeV^4" */
} EosTableLayout;

/* The file as a text table, to be freed; MUSIC's binary table is turned into one. NULL on an error.
 */
char *eos_table_read(const char *path, Error *error);

/* Appends to `report` a line or two on the columns and units taken, the range of temperature and
 * the largest departure from the table. Returns NULL on an error, which starts with `name`. */
Eos *eos_table_parse(const char *text, const char *name, EosTableLayout layout, Text *report,
                     Error *error);
