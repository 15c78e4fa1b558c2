/* What is to be solved: the input, with the model and the scheme that it describes. */
#pragma once

#include "config/config.h"
#include "parallel/team.h"

typedef struct {
    Config config;
    char *eos_table; /* the text of eos.file, which checkpoints keep */
    Eos *eos;
    Model model;
    Scheme scheme;
    Isa isa;
    const char *gpu_code; /* NULL unless it steps on a GPU */
} Problem;

/* Reads eos.file, if the run has one. Collective. */
bool problem_read_files(Problem *problem, const Team *team, Error *error);

/* Builds the rest from the config and the table. Collective, but its result is the rank's own. */
bool problem_build(Problem *problem, const Team *team, bool transverse_flow, Text *notes,
                   Error *error);

void problem_free(Problem *problem);
