/* checkpoint.h5: all that a run needs to go on, on any number of ranks. It has the input, one
 * dataset per variable and level, and a ledger of all other numbers, by name. */
#pragma once

#include "analysis/freezeout.h"
#include "io/reader.h"
#include "output/output.h"

bool checkpoint_write(const Output *output, const Ladder *ladder, Freezeout *freezeout,
                      const Ledger *ledger, Error *error);

/* With so many elements of a freeze-out surface. Not collective. */
double checkpoint_bytes(const Ladder *ladder, double elements);

/* A checkpoint of any released format, open for reading. */
typedef struct {
    char *path;
    Reader *reader;
    double version, velocities, isa;
    char *input;
} Checkpoint;

/* Close the checkpoint whatever the result. */
bool checkpoint_open(Checkpoint *checkpoint, const Team *team, const char *directory, Error *error);
void checkpoint_close(Checkpoint *checkpoint);

/* The text of eos.file, to be freed; NULL on an error. */
char *checkpoint_eos_table(const Checkpoint *checkpoint, const Team *team, Error *error);

/* Reads the levels' states, the snapshots' times and the ledger, whose text is to be freed. */
bool checkpoint_read(const Checkpoint *checkpoint, Output *output, Ladder *ladder, Ledger *ledger,
                     Error *error);
