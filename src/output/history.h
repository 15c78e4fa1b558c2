/* The history of each level, and convergence.csv, of every three neighbouring levels. */
#pragma once

#include "analysis/analysis.h"
#include "output/output.h"

/* Leaves the headers and the rows up to the analysis' last. */
bool history_rewind(const Output *output, const Ladder *ladder, const Analysis *analysis,
                    Error *error);

/* Adds the rows of the analysis' last update. */
bool history_append(const Output *output, const Ladder *ladder, const Analysis *analysis,
                    Error *error);

/* Puts them on the disk. */
bool history_sync(const Output *output, const Ladder *ladder, Error *error);
