/* surface.h5, and the freeze-out's part of checkpoints and of the summary. Without freeze-out these
 * do nothing. Those that write put the elements in order, and so move them between ranks. */
#pragma once

#include "analysis/freezeout.h"
#include "io/reader.h"
#include "io/writer.h"
#include "output/json.h"
#include "output/output.h"

bool surface_write(const Output *output, Freezeout *freezeout, Error *error);

/* On all ranks together, so far. */
double surface_elements(const Freezeout *freezeout);

void surface_save(Writer *writer, Freezeout *freezeout);
bool surface_restore(const Reader *reader, Freezeout *freezeout, Error *error);

/* These are not collective. The sizes are those of surface.h5, and of a checkpoint's part. */
double surface_bytes(const Problem *problem, double elements);
double surface_checkpoint_bytes(const Problem *problem, double elements);
void surface_summarise(Json *json, const Freezeout *freezeout);
