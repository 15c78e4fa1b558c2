#include "initial/event.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "tables/event_table.h"

#define PREFIX "/event_"

/* The key is "3" or "event_3". */
char *event_path(const InitialSource *source) {
    const char *key = source->event;
    return key ? string_format("%s%s", *key == 'e' ? "/" : PREFIX, key) : NULL;
}

/* The number in the name of an event's dataset; -1 for any other item. */
static long event_number(const Item *item) {
    const char *digits =
        strncmp(item->path, PREFIX, strlen(PREFIX)) ? "" : item->path + strlen(PREFIX);
    return *digits && !digits[strspn(digits, "0123456789")] ? strtol(digits, NULL, 10) : -1;
}

/* Other programs name groups as TRENTo names its datasets. */
bool event_has_datasets(const Survey *survey) {
    for (int i = 1; i < survey->count; i++)
        if (event_number(&survey->items[i]) < 0)
            return false;
    return survey->count > 1;
}

/* The survey holds the wanted event alone, if the file has it. */
static bool choose_event(const InitialFile *file, bool wanted, Item **chosen, Error *error) {
    const Survey *survey = &file->survey;
    long lowest = 0, highest = 0;
    int count = 0;
    for (Item *item = survey->items; item < survey->items + survey->count; item++) {
        const long number = event_number(item);
        if (number < 0)
            continue;
        lowest = count++ == 0 || number < lowest ? number : lowest;
        highest = number > highest ? number : highest;
        *chosen = item;
    }
    if (count == 0)
        return refuse(error, "%s has no dataset event_0, event_1, ..., as TRENTo writes",
                      file->path);
    return (count == 1 && (!wanted || survey->partial)) ||
           refuse(error,
                  "%s holds %d %s, numbered from %ld to %ld; set initial.event to one of "
                  "those numbers",
                  file->path, count, count == 1 ? "event" : "events", lowest, highest);
}

bool event_read_dataset(InitialFile *file, const InitialSource *source, Text *notes, Error *error) {
    Item *item = NULL;
    if (source->format && strcmp(source->format, "trento") != 0)
        return refuse(error, "%s is HDF5, but an event of IP-Glasma is text", file->path);
    if (!choose_event(file, source->event, &item, error))
        return false;
    item_inspect(file->reader, item);
    if (!item->numeric || item->rank != 2 || item->extent[0] != item->extent[1] ||
        item->extent[0] < 2)
        return refuse(error, "%s: \"%s\" is not a square array of numbers, as a TRENTo event is",
                      file->path, item_name(item));
    const Square square = {item->extent[0], allocate(item_points(item), sizeof(double)),
                           item_number(item, "mult", NAN)};
    if (item_read(file->reader, item, NULL, square.values, error))
        return event_of_square(square, source, &file->table, notes, error);
    free(square.values);
    return false;
}

static void warn_of_edges(const InitialFile *file, const char *total_name, const Grid *grid,
                          Text *notes) {
    const double *density = file_array(file, ROLE_DENSITY)->values;
    const Box box = file_nodes(file);
    double total = 0, lost = 0, peak = 0, edge = 0;
    for (size_t n = 0; n < box_points(&box); n++) {
        int index[3];
        box_point(&box, n, index);
        bool outside = false, on_edge = false;
        for (int d = 0; d < file->form.axes; d++) {
            const Nodes *nodes = &file->nodes[d];
            double x = nodes->x[index[d]], half = (nodes->x[1] - nodes->x[0]) / 2;
            outside |= x < grid->axis[d].from - half || x > grid->axis[d].to + half;
            on_edge |= d < 2 && (index[d] == 0 || index[d] == nodes->count - 1);
        }
        total += density[n];
        lost += outside ? density[n] : 0;
        peak = fmax(peak, density[n]);
        edge = fmax(edge, on_edge ? density[n] : 0);
    }
    if (lost > 1e-4 * total)
        text_append(notes, "warning: %s: %.2g%% of the event's %s lies outside the grid\n",
                    file->path, 100 * lost / total, total_name);
    if (edge > 1e-2 * peak)
        text_append(notes,
                    "warning: %s: the event is cut off: at its own edge it still has %.2g%% of its "
                    "largest density\n",
                    file->path, 100 * edge / peak);
}

bool event_fit(InitialFile *file, const InitialSource *source, const Grid *grid, Text *notes,
               Error *error) {
    const int axes = file->form.axes;
    if (grid->axes < axes || grid->axis[1].coordinate != 1)
        return refuse(
            error,
            "%s is an event, which needs a grid with %s; with no [grid] it has the event's own",
            file->path, axes == 2 ? "x and y" : "x, y and z");
    warn_of_edges(file, source->quantity ? source->quantity : "energy", grid, notes);
    file->is_whole_event = true;
    for (int d = 0; d < axes; d++)
        file->is_whole_event &=
            axis_spacing(&grid->axis[d]) < 1.01 * (file->nodes[d].x[1] - file->nodes[d].x[0]);
    file_pad_with_vacuum(file);
    return true;
}
