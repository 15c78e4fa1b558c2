#include "initial/initial_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "initial/resample.h"
#include "io/reader.h"
#include "tables/initial_table.h"
#include "tables/text_file.h"

struct InitialFile {
    char *path;
    InitialTable *table; /* one of these two is set */
    Reader *reader;
    int axes;
    Nodes nodes[3];
};

static bool open_table(InitialFile *file, const char *text, const InitialSource *source,
                       const Grid *grid, Text *notes, Error *error) {
    if (grid->axes > 1)
        return refuse(error, "%s is a text table, which serves one axis; a grid with %d takes HDF5",
                      file->path, grid->axes);
    const char *coordinate = axis_name(&grid->axis[0]);
    char *ignored = NULL;
    file->table = initial_table_parse(text, file->path, source->columns, coordinate, source->names,
                                      source->count, &ignored, error);
    if (ignored)
        text_append(notes, "warning: %s: these columns are not used: %s\n", file->path, ignored);
    free(ignored);
    if (!file->table)
        return false;
    Nodes *nodes = &file->nodes[0];
    nodes->count = initial_table_rows(file->table);
    nodes->x = allocate((size_t)nodes->count, sizeof(double));
    memcpy(nodes->x, initial_table_column(file->table, coordinate),
           (size_t)nodes->count * sizeof(double));
    return true;
}

static bool read_coordinate(InitialFile *file, const char *name, Nodes *nodes, Error *error) {
    Slab whole;
    if (!reader_has(file->reader, name))
        return refuse(error, "%s has no dataset \"%s\" with the coordinates of that axis",
                      file->path, name);
    if (!reader_shape(file->reader, name, &whole, error))
        return false;
    if (whole.axes != 1)
        return refuse(error, "%s: \"%s\" must be a one-dimensional list of coordinates", file->path,
                      name);
    nodes->count = whole.extent[0];
    nodes->x = allocate((size_t)nodes->count, sizeof(double));
    return reader_read(file->reader, name, &whole, nodes->x, error);
}

static bool open_fields(InitialFile *file, const Grid *grid, double start, Text *notes,
                        Error *error) {
    file->reader = reader_open(file->path, error);
    if (!file->reader)
        return false;
    double time;
    Error none;
    if (reader_number(file->reader, "time", &time, &none) &&
        fabs(time - start) > 1e-12 * fabs(time))
        text_append(notes, "note: %s is from t = %g, but time.start is %g\n", file->path, time,
                    start);
    for (int d = 0; d < grid->axes; d++)
        if (!read_coordinate(file, axis_name(&grid->axis[d]), &file->nodes[d], error))
            return false;
    return true;
}

InitialFile *initial_file_open(const Team *team, const InitialSource *source, const Grid *grid,
                               Text *notes, Error *error) {
    const char *path = source->path;
    bool is_text = team->rank == 0 && !reader_is_hdf5(path);
    char *text = team_share(team, is_text ? text_file_read(path, MAX_TABLE_BYTES, error) : NULL);
    if (!team_agree(team, !is_text || text, error))
        return NULL;
    InitialFile *file = allocate(1, sizeof *file);
    file->path = string_copy(path);
    file->axes = grid->axes;
    bool ok = text ? open_table(file, text, source, grid, notes, error)
                   : open_fields(file, grid, source->start, notes, error);
    free(text);
    for (int d = 0; ok && d < grid->axes; d++)
        ok = nodes_fit(&file->nodes[d], &grid->axis[d], error) || locate(error, "%s: ", path);
    if (ok)
        return file;
    initial_file_close(file);
    return NULL;
}

void initial_file_close(InitialFile *file) {
    if (!file)
        return;
    for (int d = 0; d < 3; d++)
        free(file->nodes[d].x);
    if (file->table)
        initial_table_free(file->table);
    reader_close(file->reader);
    free(file->path);
    free(file);
}

bool initial_file_has(const InitialFile *file, const char *name) {
    return file->table ? initial_table_column(file->table, name) != NULL
                       : reader_has(file->reader, name);
}

static bool read_box(const InitialFile *file, const char *name, const Box *box, double *values,
                     Error *error) {
    size_t points = box_points(box);
    if (file->table) {
        memcpy(values, initial_table_column(file->table, name) + box->from[0],
               points * sizeof *values);
        return true;
    }
    Slab slab = {.axes = file->axes, .box = *box};
    for (int d = 0; d < 3; d++)
        slab.extent[d] = d < file->axes ? file->nodes[d].count : 1;
    if (!reader_read(file->reader, name, &slab, values, error))
        return false;
    for (size_t n = 0; n < points; n++)
        if (!isfinite(values[n]))
            return refuse(error, "%s: \"%s\" has values that are not finite", file->path, name);
    return true;
}

/* Reads one of the up to eight boxes that the spans make, into its place among them all. */
static bool read_part(const InitialFile *file, const char *name, const Spans spans[3], int part,
                      double *values, Error *error) {
    Box box;
    int place[3], extent[3], index[3];
    for (int d = 0; d < 3; d++) {
        int which = part >> d & 1;
        box.from[d] = spans[d].from[which];
        box.to[d] = spans[d].to[which];
        place[d] = spans_place(&spans[d], box.from[d]) - box.from[d];
        extent[d] = spans_length(&spans[d]);
    }
    size_t points = box_points(&box), row = (size_t)(box.to[0] - box.from[0]);
    double *dense = allocate(points, sizeof *dense);
    bool ok = points == 0 || read_box(file, name, &box, dense, error);
    for (size_t n = 0; ok && n < points; n += row) {
        box_point(&box, n, index);
        ptrdiff_t line = index[1] + place[1] + (ptrdiff_t)extent[1] * (index[2] + place[2]);
        memcpy(values + index[0] + place[0] + extent[0] * line, dense + n, row * sizeof *dense);
    }
    free(dense);
    return ok;
}

bool initial_file_sample(const InitialFile *file, const char *name, const Lattice *lattice,
                         double *values, Error *error) {
    Spans spans[3];
    size_t extent[3];
    for (int d = 0; d < 3; d++) {
        spans[d] = d < file->axes
                       ? nodes_needed(&file->nodes[d], lattice->position[d], lattice->count[d])
                       : (Spans){.to = {1, 0}};
        extent[d] = (size_t)spans_length(&spans[d]);
    }
    double *known = allocate(extent[0] * extent[1] * extent[2], sizeof *known);
    bool ok = true;
    for (int part = 0; ok && part < 8; part++)
        ok = read_part(file, name, spans, part, known, error);
    for (int d = 0; ok && d < file->axes; d++) {
        double *next = resample(&file->nodes[d], &spans[d], lattice->position[d], lattice->count[d],
                                known, extent, d);
        free(known);
        known = next;
    }
    if (ok)
        memcpy(values, known, lattice_points(lattice) * sizeof *values);
    free(known);
    return ok;
}
