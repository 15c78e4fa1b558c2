/* A file's place on the grid: the vacuum around it, and the part of it that lies outside. */
#pragma once

#include "initial/file_content.h"

/* Surrounds an event with vacuum, and likewise any density that ends within the grid, if the run
 * has a vacuum. Refuses other data that do not cover the grid. Warns of matter at an edge of
 * either. Collective, and fails on all ranks or on none. */
bool padding_fit(InitialFile *file, const Grid *grid, bool has_vacuum, const Team *team,
                 Text *notes, Error *error);
