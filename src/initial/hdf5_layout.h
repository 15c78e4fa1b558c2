/* Finds the nodes of an HDF5 file's arrays, and which of their dimensions runs along which axis. */
#pragma once

#include "initial/file_content.h"

/* After hdf5_names_read. */
bool hdf5_layout_read(InitialFile *file, Text *notes, Error *error);
