#include "io/reader.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "io/reader_handle.h"
#include "parallel/transfer.h"

/* The signature stands at the start, or after a user block of 512 bytes times a power of two. */
bool reader_is_hdf5(const char *path) {
    FILE *file = fopen(path, "rb");
    bool found = false;
    for (long offset = 0; file && !found && offset <= 1 << 20; offset = offset ? 2 * offset : 512) {
        char head[4];
        found = fseek(file, offset, SEEK_SET) == 0 && fread(head, 1, 4, file) == 4 &&
                memcmp(head, "\211HDF", 4) == 0;
    }
    if (file)
        fclose(file);
    return found;
}

Reader *reader_open(const char *path, Error *error) {
    hdf5_enter();
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_fclose_degree(access, H5F_CLOSE_STRONG);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    H5Pset_file_locking(access, false, true); /* many parallel file systems have no locks */
#endif
    hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
    if (file < 0) {
        hdf5_cause(error, STATUS_BAD_INPUT);
        error_prepend(error, "%s is damaged or unreadable: ", path);
    }
    H5Pclose(access);
    if (file < 0) {
        hdf5_leave();
        return NULL;
    }
    Reader *reader = allocate(1, sizeof *reader);
    *reader = (Reader){file, string_copy(path)};
    return reader;
}

void reader_close(Reader *reader) {
    if (!reader)
        return;
    H5Fclose(reader->file);
    hdf5_leave();
    free(reader->path);
    free(reader);
}

bool reader_has_attribute(const Reader *reader, const char *name) {
    return H5Aexists(reader->file, name) > 0;
}

static bool unreadable(const Reader *reader, const char *name, Error *error) {
    return refuse(error, "%s is damaged or of another kind: cannot read its \"%s\"", reader->path,
                  name);
}

/* In what follows, a failed call gives an invalid handle, on which the next calls fail too. */
static bool read_attribute(const Reader *reader, const char *object, const char *name, hid_t type,
                           void *value) {
    hid_t attribute = H5Aopen_by_name(reader->file, object, name, H5P_DEFAULT, H5P_DEFAULT);
    hid_t space = H5Aget_space(attribute);
    bool ok = H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
    H5Sclose(space);
    H5Aclose(attribute);
    return ok;
}

bool reader_number(const Reader *reader, const char *name, double *value, Error *error) {
    return read_attribute(reader, "/", name, H5T_NATIVE_DOUBLE, value) ||
           unreadable(reader, name, error);
}

bool reader_shape(const Reader *reader, const char *dataset, Slab *whole, Error *error) {
    hid_t data = H5Dopen2(reader->file, dataset, H5P_DEFAULT), space = H5Dget_space(data);
    hsize_t extent[3];
    *whole = slab_of_line(1, 0, 1);
    whole->axes = H5Sget_simple_extent_ndims(space);
    bool ok = whole->axes >= 1 && whole->axes <= 3 &&
              H5Sget_simple_extent_dims(space, extent, NULL) == whole->axes;
    for (int d = 0; ok && d < whole->axes; d++)
        whole->extent[d] = whole->count[d] = (int64_t)extent[whole->axes - 1 - d];
    H5Sclose(space);
    H5Dclose(data);
    return ok || unreadable(reader, dataset, error);
}

static char *shape_text(const Slab *slab) {
    Text text = {0};
    for (int d = slab->axes - 1; d >= 0; d--)
        text_append(&text, "[%" PRId64 "]", slab->extent[d]);
    return text.data;
}

static bool wrong_shape(const Reader *reader, const char *dataset, const Slab *found,
                        const Slab *wanted, Error *error) {
    char *is = shape_text(found), *should_be = shape_text(wanted);
    error_set(error, STATUS_BAD_INPUT,
              "%s: \"%s\" has the shape %s, not %s; arrays are indexed [z][y][x], over the "
              "resolved axes",
              reader->path, dataset, is, should_be);
    free(is);
    free(should_be);
    return false;
}

bool reader_read(const Reader *reader, const char *dataset, const Slab *slab, double *values,
                 Error *error) {
    Slab whole;
    if (!reader_shape(reader, dataset, &whole, error))
        return false;
    if (whole.axes != slab->axes || memcmp(whole.extent, slab->extent, sizeof whole.extent) != 0)
        return wrong_shape(reader, dataset, &whole, slab, error);
    if (slab_points(slab) == 0)
        return true;
    hid_t data = H5Dopen2(reader->file, dataset, H5P_DEFAULT), space = H5Dget_space(data);
    hid_t memory = hdf5_select(space, slab);
    bool ok = H5Dread(data, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values) >= 0;
    H5Sclose(memory);
    H5Sclose(space);
    H5Dclose(data);
    return ok || unreadable(reader, dataset, error);
}

/* Compares a sum of slab_checksum with the one that writer.c wrote. */
static bool has_checksum(const Reader *reader, const char *dataset, uint64_t checksum,
                         Error *error) {
    uint64_t stored;
    if (!read_attribute(reader, dataset, "checksum", H5T_NATIVE_UINT64, &stored))
        return unreadable(reader, dataset, error);
    return stored == checksum ||
           refuse(error, "%s is damaged: \"%s\" fails its checksum", reader->path, dataset);
}

bool reader_values(const Reader *reader, const char *dataset, double *values, int count,
                   Error *error) {
    Slab slab = slab_of_line(count, 0, count);
    return reader_read(reader, dataset, &slab, values, error) &&
           has_checksum(reader, dataset, slab_checksum(&slab, values), error);
}

char *reader_text(const Reader *reader, const char *dataset, Error *error) {
    hid_t data = H5Dopen2(reader->file, dataset, H5P_DEFAULT);
    hid_t type = H5Dget_type(data), space = H5Dget_space(data);
    char *text = allocate(H5Tget_size(type) + 1, 1);
    bool ok = H5Tis_variable_str(type) == 0 && H5Sget_simple_extent_npoints(space) == 1 &&
              H5Dread(data, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text) >= 0;
    H5Sclose(space);
    H5Tclose(type);
    H5Dclose(data);
    if (ok ? has_checksum(reader, dataset, text_checksum(text), error)
           : unreadable(reader, dataset, error))
        return text;
    free(text);
    return NULL;
}

/* A rank without a share reads nothing of the dataset, not even its header. */
static bool read_share(const Reader *reader, const Team *team, const char *dataset,
                       const Slab *share, double *values, Error *error) {
    const bool idle = team->rank > 0 && slab_points(share) == 0;
    if (!team_agree(team, idle || reader_read(reader, dataset, share, values, error), error))
        return false;
    const uint64_t checksum = team_sum_bits(team, slab_checksum(share, values));
    return team_agree(team, team->rank > 0 || has_checksum(reader, dataset, checksum, error),
                      error);
}

bool reader_verify(const Reader *reader, const Team *team, const char *dataset, const Slab *slab,
                   Error *error) {
    const Slab share = slab_share(slab, team->rank, team->size);
    double *values = allocate(slab_points(&share), sizeof *values);
    const bool ok = read_share(reader, team, dataset, &share, values, error);
    free(values);
    return ok;
}

double *reader_slab(const Reader *reader, const Team *team, const char *dataset, const Slab *slab,
                    Error *error) {
    const Slab share = slab_share(slab, team->rank, team->size);
    double *values = allocate(slab_points(&share), sizeof *values);
    if (!read_share(reader, team, dataset, &share, values, error)) {
        free(values);
        return NULL;
    }
    Transfer *transfer = transfer_create(team, share, *slab);
    values = transfer_move(transfer, values);
    transfer_free(transfer);
    return values;
}

bool reader_field(const Reader *reader, const Team *team, const char *dataset, const Block *block,
                  const Field *field, int variable, Error *error) {
    const Slab slab = slab_of_block(block);
    const Box interior = block_interior(block);
    double *values = reader_slab(reader, team, dataset, &slab, error);
    if (!values)
        return false;
    if (slab_points(&slab) > 0)
        field_unpack(field, variable, &interior, values);
    free(values);
    return true;
}
