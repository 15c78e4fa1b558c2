#include "io/hdf5_common.h"

#include <stdio.h>

static struct {
    int files; /* that are open */
    bool saved;
    H5E_auto2_t handler;
    void *context;
} host;

void hdf5_enter(void) {
    if (host.files++ > 0)
        return;
    host.saved = H5Eget_auto2(H5E_DEFAULT, &host.handler, &host.context) >= 0;
    if (host.saved)
        H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

void hdf5_leave(void) {
    if (--host.files == 0 && host.saved)
        H5Eset_auto2(H5E_DEFAULT, host.handler, host.context);
}

static herr_t keep_innermost(unsigned depth, const H5E_error2_t *entry, void *cause) {
    if (depth == 0)
        snprintf(((Error *)cause)->message, 300, "%s", entry->desc);
    return 0;
}

void hdf5_cause(Error *error, Status status) {
    error_set(error, status, "HDF5 gave no cause");
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, error);
}

hid_t hdf5_select(hid_t file_space, const Slab *slab) {
    hsize_t start[3], count[3];
    for (int d = 0; d < slab->axes; d++) {
        start[slab->axes - 1 - d] = (hsize_t)slab->start[d];
        count[slab->axes - 1 - d] = (hsize_t)slab->count[d];
    }
    if (slab_points(slab) == 0)
        H5Sselect_none(file_space);
    else
        H5Sselect_hyperslab(file_space, H5S_SELECT_SET, start, NULL, count, NULL);
    return H5Screate_simple(slab->axes, count, NULL);
}
