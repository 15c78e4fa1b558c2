/* The user's initial data, from formulas or a file, as the values that a model starts from. */
#pragma once

#include "config/config.h"
#include "initial/initial_file.h"
#include "models/model.h"

typedef struct {
    const Config *config;
    InitialFile *file; /* NULL with formulas; and in a resumed run, which needs it no more */
} InitialData;

/* Whether the fluid moves along an axis that the grid does not resolve. */
bool initial_data_is_transverse(const InitialData *data);

bool initial_data_depends_on_time(const InitialData *data);

/* Values on a lattice, each array to be freed: C_a (or u), and any T^{0a} that a file gives. */
typedef struct {
    double *C[4], *stress[4];
} Samples;

/* Refuses values that are not physical, and names their place. Free the samples regardless. */
bool initial_data_sample(const InitialData *data, const Model *model, const Lattice *lattice,
                         double t, Samples *samples, Error *error);
void samples_free(Samples *samples);
