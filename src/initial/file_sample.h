/* A file's data, interpolated to any points of the grid and converted to the model's inputs. */
#pragma once

#include "initial/file_content.h"

/* The product of a list of coordinates per axis. Values on it count fastest along the first. */
typedef struct {
    int count[3];
    const double *position[3];
} Lattice;

static inline size_t lattice_points(const Lattice *lattice) {
    return (size_t)lattice->count[0] * (size_t)lattice->count[1] * (size_t)lattice->count[2];
}

/* The model's inputs on a lattice: an array for each that is given, and NULL for the others. */
typedef struct {
    double *values[MAX_INPUTS];
} Inputs;

void inputs_free(Inputs *inputs);

/* Applies one of the model's conversions at each point. Returns the first point that it refuses, or
 * else their number. */
size_t inputs_convert(Conversion *conversion, FilePoint *point, size_t points, Inputs *inputs,
                      Error *error);

/* Densities stay positive, and speeds below 1. `scale` multiplies all but the velocity, unless it
 * is NULL. Reads only the part of an HDF5 field that lies around the lattice. */
bool file_sample(const InitialFile *file, const Eos *eos, const Lattice *lattice,
                 const double *scale, Inputs *inputs, Error *error);
