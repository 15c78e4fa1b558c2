#include "initial/initial_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/units.h"
#include "initial/event.h"
#include "initial/hdf5_layout.h"
#include "initial/hdf5_names.h"
#include "tables/text_file.h"

struct InitialFile {
    FileContent content;
};

static const char *const VELOCITY[] = {"vx", "vy", "vz"}, *const FOUR_VELOCITY[] = {"ux", "uy",
                                                                                    "uz"};

static bool read_table(FileContent *content, const char *text, const InitialRequest *request,
                       Text *notes, Error *error) {
    if (!initial_table_parse(text, request, &content->table, &content->time, error))
        return false;
    initial_names_warn(request, &content->table, notes);
    return content_take_rows(content, request, notes, error);
}

static bool read_hdf5(FileContent *content, const InitialRequest *request,
                      const InitialSource *source, Text *notes, Error *error) {
    for (int i = 0; i < content->survey.count; i++)
        item_inspect(content->reader, &content->survey.items[i]);
    return hdf5_names_read(content, request, source, notes, error) &&
           hdf5_layout_read(content, request, notes, error);
}

/* `text` is NULL for HDF5. */
static bool open_content(FileContent *content, const char *path, const char *text, Error *error) {
    *content = (FileContent){.path = string_copy(path), .time = NAN};
    if (text)
        return true;
    content->reader = reader_open(path, error);
    return content->reader && survey_create(content->reader, &content->survey, error);
}

static bool read_fields(FileContent *content, const char *text, const InitialSource *source,
                        const Grid *grid, Text *notes, Error *error) {
    if (text ? source->group : source->columns)
        text_append(notes, "warning: %s is %s, so initial.%s has no effect\n", content->path,
                    text ? "text" : "HDF5", text ? "group" : "columns");
    char coordinates[4] = "";
    for (int d = 0; d < grid->axes; d++)
        coordinates[d] = *axis_name(&grid->axis[d]);
    InitialRequest request;
    initial_request_create(&request, content->path, source->columns, coordinates, source->names,
                           source->count);
    return text ? read_table(content, text, &request, notes, error)
                : read_hdf5(content, &request, source, notes, error);
}

static bool read_content(FileContent *content, const char *text, const InitialSource *source,
                         const Grid *grid, Text *notes, Error *error) {
    if (event_recognise(content, text, source))
        return event_read(content, text, source, notes, error) &&
               event_fit(content, grid, notes, error);
    if (!read_fields(content, text, source, grid, notes, error))
        return false;
    for (int d = 0; d < grid->axes; d++)
        if (!nodes_fit(&content->nodes[d], &grid->axis[d], error))
            return locate(error, "%s: ", content->path);
    return true;
}

/* The tolerance allows for a time that is written to six digits. */
static void compare_times(const FileContent *content, double start, Text *notes) {
    if (fabs(content->time - start) > 5e-6 * fabs(content->time))
        text_append(notes, "warning: %s is from t = %g (%g fm), but time.start is %g\n",
                    content->path, content->time, content->time * HBAR_C, start);
}

InitialFile *initial_file_open(const Team *team, const InitialSource *source, const Grid *grid,
                               Text *notes, Error *error) {
    const char *path = source->path;
    bool is_text = team->rank == 0 && !reader_is_hdf5(path);
    char *text = team_share(team, is_text ? text_file_read(path, MAX_TABLE_BYTES, error) : NULL);
    if (!team_agree(team, !is_text || text, error))
        return NULL;
    InitialFile *file = allocate(1, sizeof *file);
    bool ok = open_content(&file->content, path, text, error) &&
              read_content(&file->content, text, source, grid, notes, error);
    free(text);
    if (!ok) {
        initial_file_close(file);
        return NULL;
    }
    compare_times(&file->content, source->start, notes);
    return file;
}

void initial_file_close(InitialFile *file) {
    if (file)
        content_free(&file->content);
    free(file);
}

bool initial_file_is_event(const InitialFile *file) {
    return file->content.is_event;
}

bool initial_file_event_grid(const InitialSource *source, Grid *grid, Error *error) {
    bool is_text = !reader_is_hdf5(source->path);
    char *text = is_text ? text_file_read(source->path, MAX_TABLE_BYTES, error) : NULL;
    FileContent content = {0};
    Text notes = {0}; /* they are given when the file is opened */
    bool ok = (text || !is_text) && open_content(&content, source->path, text, error) &&
              (!event_recognise(&content, text, source) ||
               event_read(&content, text, source, &notes, error));
    *grid = (Grid){.axes = content.is_event ? content.axes : 0};
    for (int d = 0; d < grid->axes; d++)
        grid->axis[d] = event_axis(&content, d);
    content_free(&content);
    free(notes.data);
    free(text);
    return ok;
}

bool initial_file_is_whole_event(const InitialFile *file, const Grid *grid) {
    bool whole = file->content.is_event;
    for (int d = 0; whole && d < file->content.axes; d++) {
        const Axis own = event_axis(&file->content, d);
        whole = axis_spacing(&grid->axis[d]) < 1.01 * axis_spacing(&own);
    }
    return whole;
}

bool initial_file_is_traceless(const InitialFile *file) {
    return file->content.traceless;
}

/* Which component of the velocity a name is, or -1. */
static int velocity_component(const char *name) {
    for (int c = 0; c < 3; c++)
        if (strcmp(name, VELOCITY[c]) == 0)
            return c;
    return -1;
}

static const Column *column_of(const FileContent *content, const char *name) {
    const Column *column = table_find(&content->table, name);
    int c = velocity_component(name);
    return column || c < 0 ? column : table_find(&content->table, FOUR_VELOCITY[c]);
}

bool initial_file_has(const InitialFile *file, const char *name) {
    return column_of(&file->content, name);
}

/* Each rank looks at its share of the last axis. What cannot be read is refused when it is sampled.
 */
bool initial_file_is_zero(const InitialFile *file, const Team *team, const char *name) {
    const FileContent *content = &file->content;
    Box box = content_nodes(content);
    const int last = content->axes - 1;
    const int64_t count = box.to[last];
    box.from[last] = (int)(count * team->rank / team->size);
    box.to[last] = (int)(count * (team->rank + 1) / team->size);
    size_t points = box_points(&box);
    double *values = allocate(points, sizeof *values);
    Error ignored;
    double nonzero =
        points > 0 && !content_read(content, column_of(content, name), &box, values, &ignored);
    for (size_t n = 0; n < points; n++)
        nonzero = values[n] != 0 ? 1 : nonzero;
    free(values);
    team_max(team, &nonzero, 1);
    return nonzero == 0;
}

/* The nodes that the points of a lattice need. */
typedef struct {
    const FileContent *content;
    const Lattice *lattice;
    Spans spans[3];
    size_t extent[3], points;
} Patch;

static Patch patch_around(const FileContent *content, const Lattice *lattice) {
    Patch patch = {.content = content, .lattice = lattice, .points = 1};
    for (int d = 0; d < 3; d++) {
        patch.spans[d] = d < content->axes ? nodes_needed(&content->nodes[d], lattice->position[d],
                                                          lattice->count[d])
                                           : (Spans){.to = {1, 0}};
        patch.extent[d] = (size_t)spans_length(&patch.spans[d]);
        patch.points *= patch.extent[d];
    }
    return patch;
}

/* Reads one of the up to eight boxes that the spans make, into its place among them all. */
static bool read_part(const Patch *patch, const Column *column, int part, double *values,
                      Error *error) {
    Box box;
    int place[3], index[3];
    for (int d = 0; d < 3; d++) {
        int which = part >> d & 1;
        box.from[d] = patch->spans[d].from[which];
        box.to[d] = patch->spans[d].to[which];
        place[d] = spans_place(&patch->spans[d], box.from[d]) - box.from[d];
    }
    size_t points = box_points(&box), row = (size_t)(box.to[0] - box.from[0]);
    double *dense = allocate(points, sizeof *dense);
    bool ok = points == 0 || content_read(patch->content, column, &box, dense, error);
    for (size_t n = 0; ok && n < points; n += row) {
        box_point(&box, n, index);
        size_t line =
            (size_t)(index[1] + place[1]) + patch->extent[1] * (size_t)(index[2] + place[2]);
        memcpy(values + (size_t)(index[0] + place[0]) + patch->extent[0] * line, dense + n,
               row * sizeof *dense);
    }
    free(dense);
    return ok;
}

static bool read_patch(const Patch *patch, const Column *column, double *values, Error *error) {
    for (int part = 0; part < 8; part++)
        if (!read_part(patch, column, part, values, error))
            return false;
    return true;
}

/* A transverse event is the same on every plane of z. */
static void interpolate(const Patch *patch, const double *known, Interpolation kind,
                        double *values) {
    const Lattice *lattice = patch->lattice;
    size_t extent[3] = {patch->extent[0], patch->extent[1], patch->extent[2]};
    double *result = NULL;
    for (int d = 0; d < patch->content->axes; d++) {
        double *next = resample(&patch->content->nodes[d], &patch->spans[d], lattice->position[d],
                                lattice->count[d], kind, known, extent, d);
        free(result);
        known = result = next;
    }
    size_t plane = extent[0] * extent[1] * extent[2];
    for (size_t n = 0; n < lattice_points(lattice); n += plane)
        memcpy(values + n, known, plane * sizeof *values);
    free(result);
}

/* The vectors are stored one component after another. */
static double length_of(const double *vectors, size_t count, size_t n) {
    double x = vectors[n], y = vectors[count + n], z = vectors[2 * count + n];
    return sqrt(x * x + y * y + z * z);
}

/* A four-velocity gives v = u / sqrt(1 + u^2). */
static bool read_velocity(const Patch *patch, double *v, Error *error) {
    const size_t count = patch->points;
    bool four = false;
    for (int c = 0; c < 3; c++) {
        const Column *column = column_of(patch->content, VELOCITY[c]);
        if (column && !read_patch(patch, column, v + (size_t)c * count, error))
            return false;
        four |= column && strcmp(column->quantity, FOUR_VELOCITY[c]) == 0;
    }
    for (size_t n = 0; n < count; n++) {
        double length = length_of(v, count, n);
        if (!four && length >= 1)
            return refuse(
                error,
                "%s has the speed |v| = %.6g, but it must be below 1, the speed of light; "
                "a four-velocity is named ux, uy, uz",
                patch->content->path, length);
        for (size_t c = 0; four && c < 3; c++)
            v[c * count + n] /= hypot(1, length);
    }
    return true;
}

static double *interpolate_velocity(const Patch *patch, const double *known, Interpolation kind) {
    size_t count = lattice_points(patch->lattice);
    double *v = allocate(3 * count, sizeof *v);
    for (size_t c = 0; c < 3; c++)
        if (column_of(patch->content, VELOCITY[c]))
            interpolate(patch, known + c * patch->points, kind, v + c * count);
    return v;
}

/* Linear interpolation keeps the speed below 1. The smooth one may go halfway from there to 1,
 * which leaves resolved data alone, and any speed up to 1/2. */
static bool sample_velocity(const Patch *patch, int component, double *values, Error *error) {
    const size_t count = lattice_points(patch->lattice);
    double *known = allocate(3 * patch->points, sizeof *known);
    bool ok = read_velocity(patch, known, error);
    double *smooth = ok ? interpolate_velocity(patch, known, SMOOTH) : NULL, *linear = NULL;
    for (size_t n = 0; ok && n < count; n++) {
        double speed = length_of(smooth, count, n);
        values[n] = smooth[(size_t)component * count + n];
        if (speed <= 0.5)
            continue;
        linear = linear ? linear : interpolate_velocity(patch, known, LINEAR);
        values[n] *= fmin(1, (1 + length_of(linear, count, n)) / (2 * speed));
    }
    free(linear);
    free(smooth);
    free(known);
    return ok;
}

static bool is_positive(const char *name) {
    return strcmp(name, "eps") == 0 || strcmp(name, "T") == 0 || strcmp(name, "s") == 0 ||
           strcmp(name, "Ttt") == 0;
}

bool initial_file_sample(const InitialFile *file, const char *name, const Lattice *lattice,
                         double *values, Error *error) {
    const Patch patch = patch_around(&file->content, lattice);
    if (velocity_component(name) >= 0)
        return sample_velocity(&patch, velocity_component(name), values, error);
    double *known = allocate(patch.points, sizeof *known);
    bool ok = read_patch(&patch, column_of(&file->content, name), known, error);
    if (ok)
        interpolate(&patch, known, is_positive(name) ? SMOOTH_POSITIVE : SMOOTH, values);
    free(known);
    return ok;
}
