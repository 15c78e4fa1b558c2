/* An event of a heavy-ion collision: TRENTo's HDF5 files, and an event's place on the grid. */
#pragma once

#include "initial/file_content.h"

/* The path of the dataset that initial.event names, to be freed; or NULL. */
char *event_path(const InitialSource *source);

/* Whether a file holds nothing but TRENTo's datasets. Its items need not have been inspected. */
bool event_has_datasets(const Survey *survey);

bool event_read_dataset(InitialFile *file, const InitialSource *source, Text *notes, Error *error);

/* Refuses a grid that lacks one of the event's axes, and notes whether it has all of its detail. */
bool event_fit(InitialFile *file, const Grid *grid, Error *error);
