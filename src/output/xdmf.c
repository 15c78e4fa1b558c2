#include "output/xdmf.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "io/directory.h"
#include "io/file.h"

#define DOUBLES "NumberType=\"Float\" Precision=\"8\""

static const Axis *axis_along(const Grid *grid, int coordinate) {
    int d = 0;
    while (grid->axis[d].coordinate != coordinate)
        d++;
    return &grid->axis[d];
}

/* The counts along z, y and x; to be freed. A dataset has only those of the resolved axes. */
static char *shape_of(const Grid *grid, bool resolved_only) {
    Text text = {0};
    for (int coordinate = 2; coordinate >= 0; coordinate--) {
        int cells = axis_along(grid, coordinate)->cells;
        if (cells > 1 || !resolved_only)
            text_append(&text, "%s%d", text.length ? " " : "", cells);
    }
    return text.data;
}

static void append_dataset(Text *text, const char *shape, int snapshot, const char *name) {
    text_append(text,
                "<DataItem Dimensions=\"%s\" " DOUBLES " Format=\"HDF\">" SNAPSHOT_FILE
                ":/%s</DataItem>",
                shape, snapshot, name);
}

/* Every mesh has three axes, so that y and z keep their directions whichever are resolved. */
static void append_mesh(Text *text, const Grid *grid, const char *shape, int snapshot) {
    text_append(text, "<Topology TopologyType=\"3DRectMesh\" Dimensions=\"%s\"/>\n", shape);
    text_append(text, "<Geometry GeometryType=\"VXVYVZ\">\n");
    for (int coordinate = 0; coordinate < 3; coordinate++) {
        const Axis *axis = axis_along(grid, coordinate);
        if (axis->cells > 1)
            append_dataset(text, decimal(axis->cells).text, snapshot, axis_name(axis));
        else
            text_append(text, "<DataItem Dimensions=\"1\" " DOUBLES " Format=\"XML\">0</DataItem>");
        text_append(text, "\n");
    }
    text_append(text, "</Geometry>\n");
}

/* For a stride or a piece, the XDMF 2 library selects along three axes, which fails on a dataset of
 * fewer. The identity function gives such a dataset the mesh's shape. VTK's XDMF 3 reader drops
 * functions, but it does not know the older spelling "Type", and reads the item's own text. */
static void append_field(Text *text, const char *shape, const char *stored_shape, int snapshot,
                         const char *name) {
    bool reshaped = strcmp(shape, stored_shape) != 0;
    text_append(text, "<Attribute Name=\"%s\" AttributeType=\"Scalar\" Center=\"Node\">", name);
    if (reshaped)
        text_append(text,
                    "<DataItem Type=\"Function\" Function=\"$0\" Dimensions=\"%s\" " DOUBLES
                    " Format=\"HDF\">" SNAPSHOT_FILE ":/%s",
                    shape, snapshot, name);
    append_dataset(text, stored_shape, snapshot, name);
    text_append(text, "%s</Attribute>\n", reshaped ? "</DataItem>" : "");
}

static char *index_text(const Grid *grid, const double *times, const bool *present, int count,
                        const char *const fields[], int field_count) {
    char *shape = shape_of(grid, false), *stored_shape = shape_of(grid, true);
    Text text = {0};
    text_append(&text, XDMF_START "<Xdmf Version=\"2.0\">\n<Domain>\n"
                                  "<Grid Name=\"bdnk\" GridType=\"Collection\" "
                                  "CollectionType=\"Temporal\">\n");
    for (int snapshot = 0; snapshot < count; snapshot++) {
        if (present && !present[snapshot])
            continue;
        text_append(&text, "<Grid Name=\"fluid\" GridType=\"Uniform\">\n<Time Value=\"%s\"/>\n",
                    decimal(times[snapshot]).text);
        append_mesh(&text, grid, shape, snapshot);
        for (int f = 0; f < field_count; f++)
            append_field(&text, shape, stored_shape, snapshot, fields[f]);
        text_append(&text, "</Grid>\n");
    }
    text_append(&text, "</Grid>\n</Domain>\n</Xdmf>\n");
    free(shape);
    free(stored_shape);
    return text.data;
}

/* Marks the snapshots that the user has not removed, and tells whether there are any. One listing
 * costs a parallel file system far less than a question about each file. */
static bool find_snapshots(const char *directory, bool *present, int count) {
    bool any = false;
    DIR *listing = opendir(directory);
    if (!listing)
        return false;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        long number = strtol(entry->d_name + strcspn(entry->d_name, "0123456789"), NULL, 10);
        char name[32];
        snprintf(name, sizeof name, SNAPSHOT_FILE, (int)number);
        if (number < count && strcmp(name, entry->d_name) == 0)
            any = present[number] = true;
    }
    closedir(listing);
    return any;
}

bool xdmf_write(const char *directory, const Grid *grid, const double *times, int count,
                const char *const fields[], int field_count, Error *error) {
    char *path = path_join(directory, XDMF_FILE), *text;
    bool *present = allocate((size_t)count + 1, sizeof *present), ok = true;
    if (find_snapshots(directory, present, count)) {
        text = index_text(grid, times, present, count, fields, field_count);
        ok = file_replace(path, text, error);
    } else {
        text = file_contents(path);
        if (text && strncmp(text, XDMF_START, strlen(XDMF_START)) == 0) /* not a user's own file */
            remove(path);
    }
    free(text);
    free(present);
    free(path);
    return ok;
}
