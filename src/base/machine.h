/* What the operating system says of this process and its node. */
#pragma once

#include <stdbool.h>

/* The memory that the node can still give, within the job's control group; and that the process's
 * own limit allows. Infinite if unknown. */
double machine_free_bytes(void);
double machine_process_free_bytes(void);

/* The largest resident memory of this process so far. */
double machine_peak_bytes(void);

/* Whether the standard error ends on a terminal, through mpirun or not. */
bool machine_has_terminal(void);
