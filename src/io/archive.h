/* Reads an HDF5 file. Each rank does so on its own, so that no damage to the file can leave one
 * waiting for another. Errors name the file. */
#pragma once

#include "io/slab.h"

typedef struct Archive Archive;

bool archive_is_hdf5(const char *path);
Archive *archive_open(const char *path, Error *error);
void archive_close(Archive *archive);

bool archive_has(const Archive *archive, const char *dataset);
bool archive_has_attribute(const Archive *archive, const char *name);

/* A numeric attribute of the root. */
bool archive_number(const Archive *archive, const char *name, double *value, Error *error);

/* The whole of a numeric dataset, as a slab. */
bool archive_shape(const Archive *archive, const char *dataset, Slab *whole, Error *error);

/* Refuses a dataset whose shape is not the slab's. */
bool archive_read(const Archive *archive, const char *dataset, const Slab *slab, double *values,
                  Error *error);

/* Compares a sum of slab_checksum with the one that store.h wrote. */
bool archive_verify(const Archive *archive, const char *dataset, uint64_t checksum, Error *error);

/* What store_values and store_text wrote, verified. The text is to be freed; NULL on an error. */
bool archive_values(const Archive *archive, const char *dataset, double *values, int count,
                    Error *error);
char *archive_text(const Archive *archive, const char *dataset, Error *error);
