/* Delivers an HDF5 file's datasets of initial data as columns, and its attributes as remarks. */
#pragma once

#include "initial/file_content.h"

/* Fills in the file's table, which has its request, and the item of each dataset. `group` is the
 * value of initial.group, or NULL. */
bool hdf5_names_read(InitialFile *file, const char *group, Text *notes, Error *error);

/* The attribute of an item, or else of the nearest group above it that has one. */
const Attribute *hdf5_inherited(const Survey *survey, const Item *item, const char *name);
