/* A run's input, as values. */
#pragma once

#include "config/settings.h"
#include "formula/formula.h"
#include "mesh/grid.h"

enum { MAX_LEVELS = 24, MAX_SNAPSHOTS = 100000, MAX_SERIES_ROWS = 10000000 };

typedef enum { EOS_CONFORMAL, EOS_LINEAR, EOS_HOTQCD, EOS_TABLE } EosType;

/* Up to three numbers or words, separated by commas. */
typedef struct {
    int count;
    double value[3];
} List;

/* Each member is one key of options.c. A key without a value is NaN, NULL or an empty list; `none`
 * is infinity; a word is its index among the key's words. */
typedef struct {
    int equations, frame;
    Formula *eta_over_s, *zeta_over_s;
    double a1, a2, c_plus, damping;

    int eos_type;
    double alpha, cs2;
    const char *eos_file, *eos_columns, *eos_temperature_unit, *eos_density_unit;

    int metric;
    Formula *scale_factor;
    double mass;

    List range[3], cells, boundary, axis_boundary[3];

    Formula *eps, *T, *v[3], *u;
    const char *initial_file, *initial_columns;
    int ideal_stress, limited_gradients;

    int reconstruction, integrator, light_speed, general_kernel;
    double theta, cfl;

    int cleaning;
    double curl_speed, curl_time, divergence_speed, divergence_time;

    double start, end, wall_limit, max_dt, max_steps;
    double levels;

    const char *directory, *fields;
    double every, series_every, checkpoint_minutes;

    /* What the values were made from, with the defaults added; and what follows from them. */
    Settings settings;
    Constants constants;
    Grid grid;
} Config;

/* Takes over the settings. Appends a line to `warnings` for each that will have no effect. Free the
 * config whatever the result. */
bool config_create(Config *config, Settings *settings, Text *warnings, Error *error);
void config_free(Config *config);

/* Puts "file:line: key = value: " in front of the error's message. Returns false. */
bool config_blame(const Config *config, const char *key, Error *error);

/* The input with every default written out, as INI text to be freed. It leaves out the keys that
 * have any of the flags `without` of options.h. */
char *config_resolved(const Config *config, unsigned without);
