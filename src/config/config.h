/* A run's input: its keys, and what follows from them whatever the model. */
#pragma once

#include "config/subjects.h"
#include "models/model.h"

typedef struct {
    Keys keys;
    const ModelKind *kind;
    const ModelInputs *inputs;
    Grid grid;
    int levels;
    double start, end, max_dt;
    double every, series_every; /* between snapshots, and between rows */
} Config;

/* The keys of the models and of this folder, with those of the layers above: a list that ends with
 * NULL. */
Catalogue config_catalogue(const KeySet *const above[]);

/* Takes over the settings, and checks them against each other. Free the config whatever the
 * result. */
bool config_create(Config *config, const Catalogue *catalogue, Settings *settings, Error *error);

/* The last default to be resolved, since it follows from the initial state's step. From then on the
 * config is read-only. */
bool config_default_rows(Config *config, double series_every, Error *error);
void config_free(Config *config);

/* Times that agree to 1e-12 are one. */
bool same_time(const Config *config, double a, double b);
