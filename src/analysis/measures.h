/* Sums and extremes over a level, from one pass over its fields. */
#pragma once

#include "analysis/fronts.h"
#include "analysis/symptoms.h"

typedef struct {
    double total[MAX_CONSERVED], outflow[MAX_CONSERVED];
    double slope;          /* the first field's largest difference quotient, along any axis */
    Interval temperatures; /* if the model has them */
    Peak column[MAX_COLUMNS_OF_MODEL];

    /* The first conserved total of the judged fluid; and of its points at which the field of a
     * judged LARGEST or SMALLEST column is doubtful or worse, and is bad. */
    double judged, beyond[MAX_COLUMNS_OF_MODEL][2];
} Measures;

/* Measures the profile's level, and fills the profile and the symptoms, if any, on the way. The
 * first conserved total at the start may be NaN. Collective. */
void measure(const Profile *profile, double initial_total, Symptoms *symptoms, Measures *measures);
