/* The equation of state and the viscosities of a run, for `bdnk eos`. */
#pragma once

#include "models/model.h"

/* Appends a CSV table, in powers of GeV, that reaches beyond both the initial temperatures and the
 * rows of eos.file. Returns false if the model is no fluid. */
bool medium_table(const Model *model, Text *text);
