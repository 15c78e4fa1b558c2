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
        return refuse(error, "%s is HDF5, but the events of IP-Glasma and KoMPoST are text",
                      file->path);
    if (!choose_event(file, source->event, &item, error))
        return false;
    item_inspect(file->reader, item);
    if (!item->numeric || item->rank < 2 || item->rank > 3 || item->extent[0] != item->extent[1] ||
        item->extent[0] < 2)
        return refuse(error,
                      "%s: \"%s\" is not a square array of numbers, [y][x] or [y][x][eta], as a "
                      "TRENTo event is",
                      file->path, item_name(item));
    const Trento event = {item->extent[0],
                          item->rank == 3 ? item->extent[2] : 1,
                          allocate(item_points(item), sizeof(double)),
                          item_number(item, "mult", NAN),
                          {item_number(item, "dxy", NAN), item_number(item, "deta", NAN)}};
    if (!item_read(file->reader, item, NULL, event.values, error)) {
        free(event.values);
        return false;
    }
    const bool ok = event_of_trento(event, source, &file->table, notes, error);
    file->table.columns->path = item->path;
    return ok;
}

bool event_fit(InitialFile *file, const Grid *grid, Error *error) {
    const int axes = file->form.axes;
    if (grid->axes < axes || grid->axis[1].coordinate != 1)
        return refuse(
            error,
            "%s is an event, which needs a grid with %s; with no [grid] it has the event's own",
            file->path, axes == 2 ? "x and y" : "x, y and z");
    file->is_whole_event = true;
    for (int d = 0; d < axes; d++)
        file->is_whole_event &=
            axis_spacing(&grid->axis[d]) < 1.01 * (file->nodes[d].x[1] - file->nodes[d].x[0]);
    return true;
}
