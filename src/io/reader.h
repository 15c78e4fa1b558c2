/* Reads an HDF5 file. Each rank does so on its own, so that no damage to the file can leave one
 * waiting for another. Errors name the file. */
#pragma once

#include "mesh/field.h"
#include "mesh/slab.h"
#include "parallel/team.h"

typedef struct Reader Reader;

bool reader_is_hdf5(const char *path);
Reader *reader_open(const char *path, Error *error);
void reader_close(Reader *reader);

bool reader_has_attribute(const Reader *reader, const char *name);

/* A numeric attribute of the root. */
bool reader_number(const Reader *reader, const char *name, double *value, Error *error);

/* The whole of a numeric dataset, as a slab. */
bool reader_shape(const Reader *reader, const char *dataset, Slab *whole, Error *error);

/* Refuses a dataset whose shape is not the slab's. */
bool reader_read(const Reader *reader, const char *dataset, const Slab *slab, double *values,
                 Error *error);

/* What writer_values and writer_text wrote, verified. The text is to be freed; NULL on an error. */
bool reader_values(const Reader *reader, const char *dataset, double *values, int count,
                   Error *error);
char *reader_text(const Reader *reader, const char *dataset, Error *error);

/* These are collective, and fail on every rank. Between them the ranks read the dataset once, in
 * long stretches, and compare its checksum. Of the slab, the first takes only the array's shape. */
bool reader_verify(const Reader *reader, const Team *team, const char *dataset, const Slab *slab,
                   Error *error);

/* The values of this rank's slab, to be freed; NULL on an error. */
double *reader_slab(const Reader *reader, const Team *team, const char *dataset, const Slab *slab,
                    Error *error);

/* Into one variable of a field. On an empty block, the field is not looked at. */
bool reader_field(const Reader *reader, const Team *team, const char *dataset, const Block *block,
                  const Field *field, int variable, Error *error);
