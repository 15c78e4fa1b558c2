/* The user's initial data, from formulas, a file or a callback, as the inputs of a model. */
#pragma once

#include "config/config.h"
#include "initial/file_sample.h"
#include "initial/initial_file.h"

typedef struct {
    const Config *config;
    InitialFile *file; /* NULL with formulas; and once the run has started */
    bool file_is_transverse;
    const Eos *eos; /* converts quantities, once the problem is built */

    void (*callback)(void *context, const double xyz[3], double values[]);
    void *context;
    int place[MAX_INPUTS]; /* of each input among the callback's values, from 1; else 0 */
} InitialData;

/* An input without axes takes those of its event, which is opened for that. Collective. */
bool initial_data_propose_grid(InitialData *data, const Catalogue *catalogue, Settings *settings,
                               const Team *team, Text *notes, Error *error);

/* Opens initial.file or initial.callback, if there is one. Collective. */
bool initial_data_open(InitialData *data, const Team *team, Text *notes, Error *error);
void initial_data_close(InitialData *data);

/* Whether anything moves along an axis that the grid does not resolve. */
bool initial_data_is_transverse(const InitialData *data);

bool initial_data_depends_on_time(const InitialData *data);

/* Free the inputs whatever the result. */
bool initial_data_read(const InitialData *data, const Lattice *lattice, double t, Inputs *inputs,
                       Error *error);

/* Fills `samples` with the model's samples, a lattice's worth of each in turn. Refuses values that
 * are not physical, and names their place. */
bool initial_data_sample(const InitialData *data, const Model *model, const Lattice *lattice,
                         double t, const Inputs *inputs, double *samples, Error *error);
