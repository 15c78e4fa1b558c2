/* What is to be solved: the input, with the model and the scheme that it describes. */
#pragma once

#include "initial/initial_data.h"
#include "scheme/scheme.h"

typedef struct {
    Config config;
    InitialData initial;
    char *eos_table; /* the text of eos.file, which checkpoints keep */
    Eos *eos;
    Model model;
    Scheme scheme;
    Isa isa;
    bool saved[SLOTS]; /* whether snapshots hold each of the model's observables */
} Problem;

/* Reads the files that the config names. Collective. */
bool problem_read_files(Problem *problem, const Team *team, Text *notes, Error *error);

/* Builds the rest from the config and the table. Collective, but its result is the rank's own. */
bool problem_build(Problem *problem, const Team *team, bool transverse_flow, Text *notes,
                   Error *error);

void problem_free(Problem *problem);

/* The word that a key has, as `bdnk keys` spells it. */
const char *problem_word(const Problem *problem, const char *key);
