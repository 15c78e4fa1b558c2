/* Writes an HDF5 file collectively, so that it appears whole or not at all: under a temporary
 * name, synced, read back, and only then renamed. All ranks make the same calls.
 *
 * A lack of room or of permission is found before the first write, and reported in order. If a
 * write fails after that, closing the file could hang, so the job is aborted with the cause. */
#pragma once

#include "mesh/field.h"
#include "mesh/slab.h"
#include "parallel/team.h"

enum { FORMAT_VERSION = 3 };

typedef struct Writer Writer;

/* `bytes` is the size of the data to come. The file gets its format_version and version. */
Writer *writer_create(const Team *team, const char *path, double bytes, Error *error);

/* Attributes of the root or of a dataset or group. */
void writer_number(Writer *writer, const char *object, const char *name, double value);
void writer_label(Writer *writer, const char *object, const char *name, const char *text);

/* Datasets. A name may lead through groups, which are made as needed. A rank's slab or block
 * may be empty, and then its field is not looked at. */
void writer_slab(Writer *writer, const char *name, const Slab *slab, const double *values);
void writer_field(Writer *writer, const char *name, const Block *block, const Field *field,
                  int variable);
void writer_values(Writer *writer, const char *name, const double *values, int count);
void writer_text(Writer *writer, const char *name, const char *text);

/* Closes, verifies and renames the file, and frees the writer. */
bool writer_publish(Writer *writer, Error *error);
