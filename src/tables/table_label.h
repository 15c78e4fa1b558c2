/* What the name of a column means. */
#pragma once

#include <stdbool.h>

/* A column's name and unit, as in "T (MeV)", "x [fm]", "eps/T^4" or "T_MeV". */
typedef struct {
    char name[64], unit[64]; /* the unit is "" if none is given */
} Label;

Label label_parse(const char *text);

/* Whether `name` is one of the usual names of a quantity, such as "Energy density" for "eps". */
bool name_means(const char *name, const char *quantity);

enum { ANY_DIMENSION = 100 };

/* The power of GeV that a quantity has; ANY_DIMENSION if only its being zero matters. */
int quantity_dimension(const char *quantity);
