/* The fronts of a flow: where they are, how wide, and whether they steepen with the resolution. */
#pragma once

#include "analysis/peak.h"
#include "solver/observe.h"

/* The fields that show fronts, on a level's block and one layer above it. They lie in the level's
 * scratch memory. */
typedef struct {
    const Level *level;
    int count;       /* the first so many of the selection */
    int temperature; /* its place there, or -1 if no fluid is left out */
    double T_min;
    Selection selection;
    Field T; /* the temperatures, if some fluid is left out */
} Profile;

Profile profile_create(const Level *level, double T_min);
void profile_free(Profile *profile);

/* Stores a strip of the block. The observation is of a selection that starts as the profile's. */
void profile_store(const Profile *profile, const Strip *strip, const Observation *observation);

/* Adds the layer above a block that has been stored. */
void profile_complete(const Profile *profile);

/* Observes and stores both. */
void profile_fill(const Profile *profile);

/* The first field's largest difference quotient, along any axis. Collective. */
double profile_largest_slope(const Profile *profile);

/* A front's growth is its slope on a level over that on the one before. When the spacing halves,
 * a resolved slope stays as it is, and that of a jump doubles. */
#define SMOOTH_BELOW 1.15
#define DISCONTINUOUS_ABOVE 1.4

typedef struct {
    Peak steepest;        /* its slope and place */
    double width, growth; /* of the steepest */
    Peak sharpest;        /* the largest growth of any front, and its place */
} Fronts;

/* From the profiles of a level and of the one before it, which may be NULL. Of two fronts that are
 * about as steep, that nearer to a place counts as the steepest, unless the place is NaN.
 * Collective. */
Fronts find_fronts(const Profile *fine, const Profile *coarse, const double followed[3]);
