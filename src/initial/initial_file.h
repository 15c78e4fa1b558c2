/* Initial data from a text table, from HDF5 fields or from an event. */
#pragma once

#include "initial/file_content.h"
#include "parallel/team.h"

/* Reads an event, or else data with these coordinates, such as "xz"; with none it reads only an
 * event, and leaves any other file without axes. Rank 0 parses the file, and sends its numbers to
 * the others, but each rank opens HDF5 fields itself. Collective. Close it whatever the result. */
bool initial_file_open(InitialFile *file, const Team *team, const InitialSource *source,
                       const char *coordinates, Text *notes, Error *error);
void initial_file_close(InitialFile *file);

/* The most memory that the file takes on a rank. That of HDF5 fields is not worth counting. */
size_t initial_file_bytes(const InitialFile *file, int rank);

/* Whether an input that it has is zero throughout. Collective. */
bool initial_file_is_zero(const InitialFile *file, const Team *team, int input);
