#include "initial/initial_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/units.h"
#include "initial/event.h"
#include "initial/hdf5_layout.h"
#include "initial/hdf5_names.h"
#include "tables/event_table.h"
#include "tables/text_file.h"

/* Here and below, `text` is NULL for HDF5. */
static bool read_event(InitialFile *file, const char *text, const InitialSource *source,
                       Text *notes, Error *error) {
    if (source->columns || source->group)
        return refuse(
            error, "%s is read as an event, which takes neither initial.columns nor initial.group",
            file->path);
    return text ? event_parse(text, source, &file->table, notes, error)
                : event_read_dataset(file, source, notes, error);
}

static bool read_fields(InitialFile *file, const char *text, const InitialSource *source,
                        const char *coordinates, Text *notes, Error *error) {
    if (text ? source->group : source->columns)
        text_append(notes, "warning: %s is %s, so initial.%s has no effect\n", file->path,
                    text ? "text" : "HDF5", text ? "group" : "columns");
    const TableRequest request = initial_request(source, coordinates);
    if (text)
        return initial_table_parse(text, &request, &file->table, notes, error) &&
               initial_table_arrange(&file->table, notes, error);
    file->table.request = request;
    return hdf5_names_read(file, source->group, notes, error) &&
           hdf5_layout_read(file, notes, error);
}

/* The tolerance allows for a time with six digits. */
static void say_how_read(const Table *table, double start, Text *notes) {
    const char *path = table->request.name;
    const double time = table->time;
    text_append(notes, "%s is read as %s", path, table->format);
    table_describe(table, notes);
    if (isnan(time))
        text_append(notes, "; it states no time\n");
    else
        text_append(notes, "; t = %g, or %g fm (%s)\n", time, time * HBAR_C,
                    table->time_origin.text);
    if (fabs(time - start) > 5e-6 * fabs(time))
        text_append(notes, "warning: %s is from t = %g (%g fm), but time.start is %g\n", path, time,
                    time * HBAR_C, start);
}

/* Keeps the columns that the model takes. */
static void take_table(InitialFile *file) {
    Table *table = &file->table;
    file->form.axes = table->request.axes;
    file->form.traceless = table->traceless;
    file->form.in_memory = !file->datasets;
    memcpy(file->nodes, table->nodes, sizeof file->nodes);
    memset(table->nodes, 0, sizeof table->nodes);
    for (int input = 0; file->inputs->list[input].name; input++) {
        Column *column = table_find(table, file->inputs->list[input].name);
        if (!column)
            continue;
        file->array[input] = file->datasets ? file->datasets[column - table->columns]
                                            : (Array){.values = column->values};
        file->array[input].unit = column->unit;
        column->values = NULL;
    }
    table_free(table);
}

static bool survey_hdf5(InitialFile *file, const InitialSource *source, Error *error) {
    char *only = event_path(source);
    file->reader = reader_open(file->path, error);
    bool ok = file->reader && survey_create(file->reader, only, &file->survey, error);
    free(only);
    return ok;
}

static bool read_file(InitialFile *file, const InitialSource *source, const char *coordinates,
                      Text *notes, Error *error) {
    const bool is_text = !reader_is_hdf5(file->path);
    char *text = is_text ? text_file_read(file->path, MAX_TABLE_BYTES, error) : NULL;
    if (is_text ? !text : !survey_hdf5(file, source, error))
        return false;
    file->form.is_event = event_recognise(text, source) || event_has_datasets(&file->survey);
    file->table.time = NAN;
    bool ok = true;
    if (file->form.is_event)
        ok = read_event(file, text, source, notes, error);
    else if (*coordinates)
        ok = read_fields(file, text, source, coordinates, notes, error);
    else if (text && !text[strspn(text, " \t\n")])
        ok = refuse(error, "%s: the file is empty", file->path);
    /* A text is held twice while it is decoded, and its table while it grows and is sorted. */
    const size_t length = text ? strlen(text) : 0;
    const size_t table = 2 * (size_t)file->table.rows * (size_t)file->table.count * sizeof(double);
    file->form.parsing_bytes = length + (table > length ? table : length);
    free(text);
    if (ok && file->table.count > 0)
        say_how_read(&file->table, source->start, notes);
    if (ok)
        take_table(file);
    return ok;
}

/* Gives every rank the values of rank 0, which may have none, and returns their count. */
static size_t share_values(const Team *team, double **values, uint64_t count) {
    count = *values ? count : 0;
    team_broadcast(team, &count, sizeof count);
    if (team->rank != 0 && count > 0)
        *values = allocate(count, sizeof **values);
    team_broadcast(team, *values, count * sizeof **values);
    return count;
}

bool initial_file_open(InitialFile *file, const Team *team, const InitialSource *source,
                       const char *coordinates, Text *notes, Error *error) {
    *file = (InitialFile){.path = string_copy(source->path), .inputs = source->inputs};
    if (!team_agree(team, team->rank != 0 || read_file(file, source, coordinates, notes, error),
                    error))
        return false;
    team_broadcast(team, &file->form, sizeof file->form);
    if (!file->form.in_memory)
        return team_agree(
            team, team->rank == 0 || read_file(file, source, coordinates, notes, error), error);
    for (Nodes *nodes = file->nodes; nodes < file->nodes + file->form.axes; nodes++)
        nodes->count = (int)share_values(team, &nodes->x, (uint64_t)nodes->count);
    const Box box = file_nodes(file);
    for (int input = 0; file->inputs->list[input].name; input++)
        share_values(team, &file->array[input].values, box_points(&box));
    return true;
}

void initial_file_close(InitialFile *file) {
    for (int d = 0; d < 3; d++)
        free(file->nodes[d].x);
    for (int input = 0; input < MAX_INPUTS; input++)
        free(file->array[input].values);
    table_free(&file->table);
    free(file->datasets);
    survey_free(&file->survey);
    reader_close(file->reader);
    free(file->path);
}

size_t initial_file_bytes(const InitialFile *file, int rank) {
    const Box box = file_nodes(file);
    size_t bytes = 0;
    for (int input = 0; input < MAX_INPUTS; input++)
        bytes += file->array[input].values ? box_points(&box) * sizeof(double) : 0;
    return rank == 0 && file->form.parsing_bytes > bytes ? file->form.parsing_bytes : bytes;
}

bool initial_file_is_zero(const InitialFile *file, const Team *team, int input) {
    Box box;
    double *values = file_read_share(file, team, &file->array[input], &box), nonzero = !values;
    for (size_t n = 0; values && n < box_points(&box); n++)
        nonzero = values[n] != 0 ? 1 : nonzero;
    free(values);
    team_max(team, &nonzero, 1);
    return nonzero == 0;
}
