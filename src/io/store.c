#include "io/store.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/allocate.h"
#include "io/archive.h"
#include "io/file.h"
#include "io/hdf5_common.h"

/* What this rank wrote, for reading back. Text has a slab without axes. */
typedef struct {
    char *name;
    Slab slab;
    uint64_t checksum;
} Written;

struct Store {
    const Team *team;
    char *path, *unfinished;
    double bytes;
    int directory; /* a descriptor, if the file is reached through one */
    hid_t file, links, layout, collective;
    int count;
    Written *written;
};

static hid_t checked(const Store *store, hid_t result) {
    if (result >= 0)
        return result;
    Error error;
    hdf5_cause(&error, STATUS_FAILED);
    error_prepend(&error, "cannot write %s (is the disk full?): ", store->path);
    unlink(store->unfinished);
    team_abort(store->team, error.message);
}

/* ROMIO takes what precedes a colon for the name of a file system, and MPI-IO keeps paths in short
 * buffers. Such a path is reached through a descriptor of its directory. */
static char *path_for_mpi(Store *store) {
    enum { LONGEST_PATH = 200 };
    const char *path = store->unfinished, *name = strrchr(path, '/');
    if (name && (strchr(path, ':') || strlen(path) > LONGEST_PATH)) {
        char *directory = path_directory(path);
        store->directory = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        free(directory);
    }
    return store->directory < 0 ? string_copy(path)
                                : string_format("/proc/self/fd/%d%s", store->directory, name);
}

static void open_file(Store *store) {
    /* Open MPI's default I/O layer loses data silently on a full disk; ROMIO reports it. */
    setenv("OMPI_MCA_io_ompio_priority", "1", 0);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    hid_t access = H5Pcreate(H5P_FILE_ACCESS), creation = H5Pcreate(H5P_FILE_CREATE);
    checked(store, H5Pset_fapl_mpio(access, store->team->comm, MPI_INFO_NULL));
    /* From the 1.8 format on, all metadata has checksums. */
    checked(store, H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
    H5Pset_obj_track_times(creation, false);
    char *path = path_for_mpi(store);
    store->file = checked(store, H5Fcreate(path, H5F_ACC_TRUNC, creation, access));
    free(path);
    H5Pclose(creation);
    H5Pclose(access);

    store->links = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_create_intermediate_group(store->links, 1);
    store->layout = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_fill_time(store->layout, H5D_FILL_TIME_NEVER);
    H5Pset_obj_track_times(store->layout, false);
    store->collective = H5Pcreate(H5P_DATASET_XFER);
    H5Pset_dxpl_mpio(store->collective, H5FD_MPIO_COLLECTIVE);
}

static void write_attribute(const Store *store, const char *object, const char *name, hid_t type,
                            const void *value) {
    hid_t space = H5Screate(H5S_SCALAR);
    hid_t attribute = checked(store, H5Acreate_by_name(store->file, object, name, type, space,
                                                       H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    checked(store, H5Awrite(attribute, type, value));
    checked(store, H5Aclose(attribute));
    H5Sclose(space);
}

static void store_free(Store *store) {
    for (int i = 0; i < store->count; i++)
        free(store->written[i].name);
    if (store->directory >= 0)
        close(store->directory);
    free(store->written);
    free(store->unfinished);
    free(store->path);
    free(store);
}

Store *store_create(const Team *team, const char *path, double bytes, Error *error) {
    enum { METADATA_BYTES = 1 << 16 };
    Store *store = allocate(1, sizeof *store);
    *store = (Store){.team = team,
                     .path = string_copy(path),
                     .unfinished = string_format("%s" UNFINISHED, path),
                     .bytes = bytes + METADATA_BYTES,
                     .directory = -1};
    if (!team_agree(team, team->rank != 0 || file_probe(store->unfinished, store->bytes, error),
                    error)) {
        store_free(store);
        return NULL;
    }
    open_file(store);
    write_attribute(store, "/", "format_version", H5T_NATIVE_INT, &(int){FORMAT_VERSION});
    store_label(store, "/", "version", BDNK_VERSION);
    return store;
}

void store_number(Store *store, const char *object, const char *name, double value) {
    write_attribute(store, object, name, H5T_NATIVE_DOUBLE, &value);
}

static hid_t string_type(const char *text) {
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, strlen(text) + 1);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

void store_label(Store *store, const char *object, const char *name, const char *text) {
    hid_t type = string_type(text);
    write_attribute(store, object, name, type, text);
    H5Tclose(type);
}

static void write_dataset(Store *store, Written part, hid_t type, hid_t space, hid_t memory,
                          const void *values) {
    hid_t data = checked(store, H5Dcreate2(store->file, part.name, type, space, store->links,
                                           store->layout, H5P_DEFAULT));
    if (H5Sget_simple_extent_npoints(space) > 0)
        checked(store, H5Dwrite(data, type, memory, space, store->collective, values));
    checked(store, H5Dclose(data));
    uint64_t checksum = team_sum_bits(store->team, part.checksum);
    write_attribute(store, part.name, "checksum", H5T_NATIVE_UINT64, &checksum);
    store->written = reallocate(store->written, (size_t)store->count + 1, sizeof part);
    store->written[store->count++] = part;
}

void store_slab(Store *store, const char *name, const Slab *slab, const double *values) {
    hsize_t extent[3];
    for (int d = 0; d < slab->axes; d++)
        extent[slab->axes - 1 - d] = (hsize_t)slab->extent[d];
    hid_t space = H5Screate_simple(slab->axes, extent, NULL), memory = hdf5_select(space, slab);
    Written part = {string_copy(name), *slab, slab_checksum(slab, values)};
    write_dataset(store, part, H5T_NATIVE_DOUBLE, space, memory, values);
    H5Sclose(memory);
    H5Sclose(space);
}

void store_values(Store *store, const char *name, const double *values, int count) {
    Slab slab = slab_of_line(count, 0, store->team->rank == 0 ? count : 0);
    store_slab(store, name, &slab, values);
}

/* A fixed-length dataset: attributes are too small, and variable lengths fail in parallel. */
void store_text(Store *store, const char *name, const char *text) {
    hid_t type = string_type(text), space = H5Screate(H5S_SCALAR);
    if (store->team->rank != 0)
        H5Sselect_none(space);
    Written part = {string_copy(name), {0}, store->team->rank == 0 ? text_checksum(text) : 0};
    write_dataset(store, part, type, space, space, text);
    H5Sclose(space);
    H5Tclose(type);
}

static bool reads_back(const Archive *archive, const Written *part, int rank, Error *error) {
    if (part->slab.axes == 0) {
        char *text = rank == 0 ? archive_text(archive, part->name, error) : NULL;
        bool same = rank != 0 || text;
        free(text);
        return same;
    }
    double *values = allocate(box_points(&part->slab.box), sizeof *values);
    bool same = archive_read(archive, part->name, &part->slab, values, error) &&
                (slab_checksum(&part->slab, values) == part->checksum ||
                 fail(error, "\"%s\" differs from what was written", part->name));
    free(values);
    return same;
}

static bool verify(const Store *store, Error *error) {
    Archive *archive = archive_open(store->unfinished, error);
    bool ok = archive != NULL;
    for (int i = 0; ok && i < store->count; i++)
        ok = reads_back(archive, &store->written[i], store->team->rank, error);
    archive_close(archive);
    if (ok)
        return true;
    error->status = STATUS_FAILED;
    return locate(error, "cannot write %s (is the disk full?): ", store->path);
}

bool store_publish(Store *store, Error *error) {
    const Team *team = store->team;
    H5Pclose(store->links);
    H5Pclose(store->layout);
    H5Pclose(store->collective);
    checked(store, H5Fflush(store->file, H5F_SCOPE_GLOBAL));
    checked(store, H5Fclose(store->file));
    MPI_Barrier(team->comm);
    bool ok = team_agree(team, verify(store, error), error) &&
              team_agree(team, team->rank != 0 || file_publish(store->path, error), error);
    if (!ok && team->rank == 0)
        unlink(store->unfinished);
    store_free(store);
    return ok;
}
