/* Finds the datasets of initial data in an HDF5 file, with their units and their time. */
#pragma once

#include "initial/file_content.h"

/* Fills in the table's columns, the item of each one's Storage, and the time. `group` is the value
 * of initial.group, or NULL. The survey's items must have been inspected. */
bool hdf5_names_read(FileContent *content, const InitialRequest *request,
                     const InitialSource *source, Text *notes, Error *error);

/* The attribute of an item, or else of the nearest group above it that has one. */
const Attribute *hdf5_inherited(const Survey *survey, const Item *item, const char *name);
