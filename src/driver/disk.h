/* The room that a run's files take, for `bdnk check` and for a job's warning. Not collective. */
#pragma once

#include "output/output.h"

/* In bytes. */
typedef struct {
    int snapshots;
    double snapshot, checkpoint, surface; /* one of each; the checkpoint is the last */
    double left;                          /* by the run, in the end */
    double most;                          /* while its last checkpoint replaces an earlier one */
} Disk;

/* For the rest of a run, which ends at that time with so many elements of a freeze-out surface.
 * The ladder need not have its levels. */
Disk disk_needed(const Output *output, const Ladder *ladder, double end, double elements);
