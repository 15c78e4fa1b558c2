/* HDF5, for writer.c and reader.c. */
#pragma once

#include <hdf5.h>

#include "base/error.h"
#include "mesh/slab.h"

/* These bracket the life of an open file. HDF5 prints no errors while one of ours is open, and then
 * has the calling program's handler again. */
void hdf5_enter(void);
void hdf5_leave(void);

/* Sets the message to the root cause of the HDF5 call that has just failed. */
void hdf5_cause(Error *error, Status status);

/* Selects the slab in the file's dataspace, and returns a dataspace for its values in memory. */
hid_t hdf5_select(hid_t file_space, const Slab *slab);
