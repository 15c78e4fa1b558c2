#include "io/writer.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/allocate.h"
#include "io/file.h"
#include "io/hdf5_common.h"
#include "io/reader.h"

/* What was written, for reading back. Text has a slab without axes. */
typedef struct {
    char *name;
    Slab slab;
} Written;

struct Writer {
    const Team *team;
    char *path, *unfinished;
    int directory; /* a descriptor, if the file is reached through one */
    hid_t file, links, layout, collective;
    int count;
    Written *written;
};

static hid_t checked(const Writer *writer, hid_t result) {
    if (result >= 0)
        return result;
    Error error;
    hdf5_cause(&error, STATUS_FAILED);
    error_prepend(&error, "cannot write %s (is the disk full?): ", writer->path);
    unlink(writer->unfinished);
    team_abort(writer->team, error.message);
}

/* ROMIO takes what precedes a colon for the name of a file system, and MPI-IO keeps paths in short
 * buffers. Such a path is reached through a descriptor of its directory. */
static char *path_for_mpi(Writer *writer) {
    enum { LONGEST_PATH = 200 };
    const char *path = writer->unfinished, *name = strrchr(path, '/');
    if (name && (strchr(path, ':') || strlen(path) > LONGEST_PATH)) {
        char *directory = path_directory(path);
        writer->directory = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        free(directory);
    }
    return writer->directory < 0 ? string_copy(path)
                                 : string_format("/proc/self/fd/%d%s", writer->directory, name);
}

/* On a parallel file system, ranks contend for each stripe that they share. So large datasets start
 * on a stripe, and a large file keeps its metadata together, for one collective write. The gaps
 * come to a sixteenth of a file or so at most. The striping itself is left to the directory. */
static void suit_stripes(const Writer *writer, hid_t access, double bytes) {
    enum { STRIPE = 1 << 20, LARGE = 16 * STRIPE };
    checked(writer, H5Pset_alignment(access, LARGE, STRIPE));
    if (bytes >= LARGE)
        checked(writer, H5Pset_meta_block_size(access, STRIPE / 4));
    checked(writer, H5Pset_coll_metadata_write(access, true));
}

static void open_file(Writer *writer, double bytes) {
    hid_t access = H5Pcreate(H5P_FILE_ACCESS), creation = H5Pcreate(H5P_FILE_CREATE);
    /* ROMIO's data sieving takes locks, and aborts on a file system that has none. */
    MPI_Info hints;
    MPI_Info_create(&hints);
    MPI_Info_set(hints, "romio_ds_write", "disable");
    checked(writer, H5Pset_fapl_mpio(access, writer->team->comm, hints));
    MPI_Info_free(&hints);
    suit_stripes(writer, access, bytes);
    /* From the 1.8 format on, all metadata has checksums. */
    checked(writer, H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
    H5Pset_obj_track_times(creation, false);
    char *path = path_for_mpi(writer);
    writer->file = checked(writer, H5Fcreate(path, H5F_ACC_TRUNC, creation, access));
    free(path);
    H5Pclose(creation);
    H5Pclose(access);

    writer->links = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_create_intermediate_group(writer->links, 1);
    writer->layout = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_fill_time(writer->layout, H5D_FILL_TIME_NEVER);
    H5Pset_obj_track_times(writer->layout, false);
    writer->collective = H5Pcreate(H5P_DATASET_XFER);
    H5Pset_dxpl_mpio(writer->collective, H5FD_MPIO_COLLECTIVE);
}

static void write_attribute(const Writer *writer, const char *object, const char *name, hid_t type,
                            const void *value) {
    hid_t space = H5Screate(H5S_SCALAR);
    hid_t attribute = checked(writer, H5Acreate_by_name(writer->file, object, name, type, space,
                                                        H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    checked(writer, H5Awrite(attribute, type, value));
    checked(writer, H5Aclose(attribute));
    H5Sclose(space);
}

static void writer_free(Writer *writer) {
    for (int i = 0; i < writer->count; i++)
        free(writer->written[i].name);
    if (writer->directory >= 0)
        close(writer->directory);
    free(writer->written);
    free(writer->unfinished);
    free(writer->path);
    free(writer);
    hdf5_leave();
}

Writer *writer_create(const Team *team, const char *path, double bytes, Error *error) {
    enum { METADATA_BYTES = 1 << 16 };
    Writer *writer = allocate(1, sizeof *writer);
    /* Ranks may know the directory by different paths, so they share only the new name's ending. */
    char *ending = team_share(team, team->rank == 0 ? path_unfinished("") : NULL);
    *writer = (Writer){.team = team,
                       .path = string_copy(path),
                       .unfinished = string_format("%s%s", path, ending),
                       .directory = -1};
    free(ending);
    hdf5_enter();
    bool has_room = team->rank != 0 || file_probe(path, bytes + METADATA_BYTES, error);
    if (!team_agree(team, has_room, error)) {
        writer_free(writer);
        return NULL;
    }
    open_file(writer, bytes);
    write_attribute(writer, "/", "format_version", H5T_NATIVE_INT, &(int){FORMAT_VERSION});
    writer_label(writer, "/", "version", BDNK_VERSION);
    return writer;
}

void writer_number(Writer *writer, const char *object, const char *name, double value) {
    write_attribute(writer, object, name, H5T_NATIVE_DOUBLE, &value);
}

static hid_t string_type(const char *text) {
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, strlen(text) + 1);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

void writer_label(Writer *writer, const char *object, const char *name, const char *text) {
    hid_t type = string_type(text);
    write_attribute(writer, object, name, type, text);
    H5Tclose(type);
}

static void write_dataset(Writer *writer, Written part, hid_t type, hid_t space, hid_t memory,
                          const void *values, uint64_t own_checksum) {
    hid_t data = checked(writer, H5Dcreate2(writer->file, part.name, type, space, writer->links,
                                            writer->layout, H5P_DEFAULT));
    if (H5Sget_simple_extent_npoints(space) > 0)
        checked(writer, H5Dwrite(data, type, memory, space, writer->collective, values));
    checked(writer, H5Dclose(data));
    uint64_t checksum = team_sum_bits(writer->team, own_checksum);
    write_attribute(writer, part.name, "checksum", H5T_NATIVE_UINT64, &checksum);
    writer->written = reallocate(writer->written, (size_t)writer->count + 1, sizeof part);
    writer->written[writer->count++] = part;
}

void writer_slab(Writer *writer, const char *name, const Slab *slab, const double *values) {
    hsize_t extent[3];
    for (int d = 0; d < slab->axes; d++)
        extent[slab->axes - 1 - d] = (hsize_t)slab->extent[d];
    hid_t space = H5Screate_simple(slab->axes, extent, NULL), memory = hdf5_select(space, slab);
    Written part = {string_copy(name), *slab};
    write_dataset(writer, part, H5T_NATIVE_DOUBLE, space, memory, values,
                  slab_checksum(slab, values));
    H5Sclose(memory);
    H5Sclose(space);
}

void writer_field(Writer *writer, const char *name, const Block *block, const Field *field,
                  int variable) {
    const Slab slab = slab_of_block(block);
    const Box interior = block_interior(block);
    double *values = allocate(slab_points(&slab), sizeof *values);
    if (slab_points(&slab) > 0)
        field_pack(field, variable, &interior, values);
    writer_slab(writer, name, &slab, values);
    free(values);
}

void writer_values(Writer *writer, const char *name, const double *values, int count) {
    Slab slab = slab_of_line(count, 0, writer->team->rank == 0 ? count : 0);
    writer_slab(writer, name, &slab, values);
}

/* A fixed-length dataset: attributes are too small, and variable lengths fail in parallel. */
void writer_text(Writer *writer, const char *name, const char *text) {
    hid_t type = string_type(text), space = H5Screate(H5S_SCALAR);
    if (writer->team->rank != 0)
        H5Sselect_none(space);
    Written part = {string_copy(name), {0}};
    write_dataset(writer, part, type, space, space, text,
                  writer->team->rank == 0 ? text_checksum(text) : 0);
    H5Sclose(space);
    H5Tclose(type);
}

static bool reads_back(const Reader *reader, const Team *team, const Written *part, Error *error) {
    if (part->slab.axes > 0)
        return reader_verify(reader, team, part->name, &part->slab, error);
    char *text = team->rank == 0 ? reader_text(reader, part->name, error) : NULL;
    const bool same = team->rank != 0 || text;
    free(text);
    return team_agree(team, same, error);
}

static bool verify(const Writer *writer, Error *error) {
    Reader *reader = reader_open(writer->unfinished, error);
    bool ok = team_agree(writer->team, reader != NULL, error);
    for (int i = 0; ok && i < writer->count; i++)
        ok = reads_back(reader, writer->team, &writer->written[i], error);
    reader_close(reader);
    if (ok)
        return true;
    error->status = STATUS_FAILED;
    return locate(error, "cannot write %s (is the disk full?): ", writer->path);
}

bool writer_publish(Writer *writer, Error *error) {
    const Team *team = writer->team;
    H5Pclose(writer->links);
    H5Pclose(writer->layout);
    H5Pclose(writer->collective);
    checked(writer, H5Fflush(writer->file, H5F_SCOPE_GLOBAL));
    checked(writer, H5Fclose(writer->file));
    MPI_Barrier(team->comm);
    bool ok =
        verify(writer, error) &&
        team_agree(team, team->rank != 0 || file_publish(writer->unfinished, writer->path, error),
                   error);
    if (!ok && team->rank == 0)
        unlink(writer->unfinished);
    writer_free(writer);
    return ok;
}
