/* Where a function crosses zero in a unit cube of up to four dimensions, from its corner values.
 *
 * Neighbouring cubes agree on the face that they share, so the pieces join without cracks: over a
 * closed surface their normals add up to zero. A plane is found exactly, and no direction or
 * diagonal is preferred. */
#pragma once

#include <stdbool.h>

enum { MAX_CUBE_AXES = 4, MAX_CORNERS = 1 << MAX_CUBE_AXES };

typedef struct {
    bool crossed;
    double inside;                /* the volume in which the function is positive */
    double normal[MAX_CUBE_AXES]; /* points out of that volume; its length is the piece's area */
    double centre[MAX_CUBE_AXES]; /* the piece's centroid */
} Cut;

/* Bit a of a corner's index is its coordinate along axis a. */
Cut cube_cut(int axes, const double *values);

/* The weight of each corner in the multilinear interpolation to a point of the cube. */
void cube_weights(int axes, const double *point, double *weights);
