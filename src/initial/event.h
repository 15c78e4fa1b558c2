/* The events of heavy-ion collisions, as TRENTo and IP-Glasma write them. */
#pragma once

#include "initial/file_content.h"

/* Whether the keys or the content say that a file is an event. `text` is NULL for HDF5, whose
 * survey need not have been inspected. */
bool event_recognise(const FileContent *content, const char *text, const InitialSource *source);

/* Reads the event into memory, with a few layers of vacuum around it. */
bool event_read(FileContent *content, const char *text, const InitialSource *source, Text *notes,
                Error *error);

/* The event's own points along one of its axes. */
Axis event_axis(const FileContent *content, int d);

/* Refuses a grid that lacks one of the event's axes, and warns of matter at an edge of either. */
bool event_fit(const FileContent *content, const Grid *grid, Text *notes, Error *error);
