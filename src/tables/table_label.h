/* What a file says about its numbers: the labels of its columns, and the remarks beside them. */
#pragma once

#include "models/inputs.h"

/* A column's name and unit, as in "T (MeV)", "x [fm]", "eps/T^4" or "T_MeV". */
typedef struct {
    char name[64], unit[64]; /* the unit is "" if none is given */
} Label;

Label label_parse(const char *text);

/* Names are compared without letter case, spaces and TeX's marks. */
bool name_is(const char *name, const char *plain);

/* Whether `name` is one of the usual names of a quantity, such as "Energy density" for "eps". */
bool name_means(const char *name, const Input *quantity);

/* Where a fact was taken from, for the user: "from line 3", or "inferred from the values". */
typedef struct {
    char text[80];
} Origin;

Origin origin_of(const char *format, ...) PRINTF_LIKE(1, 2);

/* A comment or an attribute that gives a name a unit, or a value, which may have a unit too. */
typedef struct {
    Label label;
    double value;      /* NaN if it gives none */
    const char *scope; /* the path of the HDF5 object that bears it, or NULL */
    bool casual;       /* it may be mere prose, as "T in MeV" and "t 3" may, but not "t = 3" */
    Origin origin;
} Remark;

/* Start from {0}, and free the list. The first remark on a matter counts. */
typedef struct {
    int count;
    Remark *list;
} Remarks;

void remarks_add(Remarks *remarks, Remark remark);

/* Adds the values that a text's first lines state, as in "xmax= 200", "tau0: 0.6 fm/c" or
 * "tau_in_fm 1.2". */
void remarks_scan(Remarks *remarks, const char *text, int lines, bool only_comments);
