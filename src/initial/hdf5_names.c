#include "initial/hdf5_names.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"

static bool is_under(const Item *item, const Item *group) {
    size_t length = strlen(group->path);
    return strncmp(item->path, group->path, length) == 0 && item->path[length] == '/';
}

/* A survey lists each group before what it holds. The root has no parent. */
static const Item *parent_of(const Survey *survey, const Item *item) {
    if (item > survey->items && !strchr(item->path + 1, '/'))
        return survey->items;
    for (const Item *group = item; group > survey->items;)
        if (is_under(item, --group))
            return group;
    return NULL;
}

const Attribute *hdf5_inherited(const Survey *survey, const Item *item, const char *name) {
    for (; item; item = parent_of(survey, item))
        if (item_attribute(item, name))
            return item_attribute(item, name);
    return NULL;
}

typedef struct {
    InitialFile *file;
    const Survey *survey;
    const TableRequest *request;
    bool *holds_data; /* for each item: whether it is a group with a density of its own */
    const Item *home; /* the one that is read */
    bool is_snapshot;
} Search;

/* Whether it is the field without which a model cannot start, in any of its forms. */
static bool is_density(const TableRequest *request, const Input *quantity) {
    return quantity &&
           (quantity == request->quantity[request->axes] || quantity->role == ROLE_DENSITY);
}

static bool refuse_groups(const Search *search, const char *cause, Error *error) {
    Text groups = {0}, datasets = {0}, densities = {0};
    for (int i = 0; i < search->survey->count; i++) {
        const Item *item = &search->survey->items[i];
        if (search->holds_data[i])
            text_append(&groups, "%s%s", groups.data ? ", " : "", *item->path ? item->path : "/");
        if (item->is_dataset)
            text_append(&datasets, "%s%s%s", datasets.data ? ", " : "", item->path + 1,
                        item->numeric ? "" : " (not an array of numbers)");
    }
    for (const Input *input = search->file->inputs->list; is_density(search->request, input);
         input++)
        text_append(&densities, "%s%s",
                    !densities.data                          ? ""
                    : is_density(search->request, input + 1) ? ", "
                                                             : " or ",
                    input->name);
    if (groups.data)
        error_set(error, STATUS_BAD_INPUT, "%s; set initial.group to one of %.500s", cause,
                  groups.data);
    else
        error_set(error, STATUS_BAD_INPUT, "no dataset is named %s among %.500s", densities.data,
                  datasets.data ? datasets.data : "none");
    free(groups.data);
    free(datasets.data);
    free(densities.data);
    return false;
}

static bool is_named(const Item *group, const char *name) {
    name += strspn(name, "/");
    const char *path = group->path + (*group->path == '/');
    size_t length = strlen(path);
    return strncmp(name, path, length) == 0 && !name[length + strspn(name + length, "/")];
}

/* Marks the groups that hold a density, or else what stands in for one. False if there is none. */
static bool mark_groups(const Search *search, bool by_stand_in) {
    const Survey *survey = search->survey;
    bool found = false;
    for (const Item *item = survey->items + 1; item < survey->items + survey->count; item++) {
        const Input *quantity =
            request_quantity(search->request, label_parse(item_name(item)).name);
        const bool is_time = strcmp(item_name(item), "t") == 0 && item_points(item) == 1;
        if (item->numeric && !is_time && quantity &&
            (by_stand_in ? quantity->stands_in : is_density(search->request, quantity)))
            found = search->holds_data[parent_of(survey, item) - survey->items] = true;
    }
    return found;
}

/* The group that the key names; or the root, if it holds data; or else the only group that does. */
static bool find_home(Search *search, const char *name, Error *error) {
    const Survey *survey = search->survey;
    if (!mark_groups(search, false))
        mark_groups(search, true);
    int found = 0;
    for (int i = 0; i < survey->count && (name || i == 0 || !search->holds_data[0]); i++)
        if (search->holds_data[i] && (!name || is_named(&survey->items[i], name))) {
            search->home = &survey->items[i];
            found++;
        }
    if (found != 1)
        refuse_groups(
            search, name ? "that group holds no initial data" : "several groups hold initial data",
            error);
    return found == 1;
}

enum { ELSEWHERE = -1, ABOVE, BESIDE, AT_HOME };

/* A dataset belongs to the nearest group above it that holds data, if there is one. */
static int nearness(const Search *search, const Item *item) {
    const Survey *survey = search->survey;
    const Item *parent = parent_of(survey, item), *owner = parent;
    while (owner && !search->holds_data[owner - survey->items])
        owner = parent_of(survey, owner);
    if (parent == search->home)
        return AT_HOME;
    return !owner || owner == search->home ? BESIDE
           : is_under(search->home, owner) ? ABOVE
                                           : ELSEWHERE;
}

/* The components of a vector may be datasets x, y and z in a group that has its name. */
static Label label_of(const Search *search, const Item *item) {
    const Item *parent = parent_of(search->survey, item);
    if (parent == search->home || !name_is_velocity(item_name(parent)))
        return label_parse(item_name(item));
    char *name = string_format("%s_%s", item_name(parent), item_name(item));
    Label label = label_parse(name);
    free(name);
    return label;
}

static void add_column(InitialFile *file, const Item *item, Column column) {
    column.path = item->path;
    file->datasets[file->table.count] = (Array){.item = item, .dimension = {-1, -1, -1}};
    file->table.columns[file->table.count++] = column;
}

/* A snapshot has many fields, each under its exact name; it gives only those that the model takes
 * as they are, and its stress. */
static void add_dataset(const Search *search, const Item *item, int near) {
    const Label label = label_of(search, item);
    const Input *quantity = request_quantity(search->request, label.name);
    const bool is_coordinate = quantity && quantity->role == ROLE_COORDINATE;
    const bool is_taken = quantity && (!quantity->file_only || quantity->role == ROLE_STRESS) &&
                          !quantity->optional && strcmp(label.name, quantity->name) == 0;
    if (near != ABOVE || is_coordinate)
        add_column(search->file, item,
                   (Column){.label = label,
                            .nearness = near,
                            .scalar = item_points(item) == 1,
                            .unusable = !item->numeric ||
                                        (search->is_snapshot && !is_taken && !is_coordinate)});
}

/* A velocity that is an attribute is not read, but must not be passed over. */
static void collect_columns(const Search *search) {
    const Survey *survey = search->survey;
    const Item *home = search->home;
    const size_t most = (size_t)survey->count + (size_t)home->attribute_count;
    search->file->table.columns = allocate(most, sizeof(Column));
    search->file->datasets = allocate(most, sizeof(Array));
    for (const Attribute *a = home->attributes; a < home->attributes + home->attribute_count; a++) {
        const Input *quantity = request_quantity(search->request, a->name);
        if (quantity && quantity->role == ROLE_VELOCITY && !quantity->file_only && a->number != 0)
            add_column(search->file, home,
                       (Column){.label = label_parse(a->name), .unusable = true});
    }
    for (const Item *item = survey->items; item < survey->items + survey->count; item++)
        if (item->is_dataset && nearness(search, item) != ELSEWHERE)
            add_dataset(search, item, nearness(search, item));
}

static bool is_snapshot(const Survey *survey) {
    for (int i = 0; i < survey->count; i++)
        if (strcmp(survey->items[i].path, "/input") == 0)
            return item_attribute(survey->items, "equations");
    return false;
}

/* A viscous stress belongs to a frame that need not be that of a snapshot's other fields. */
static void match_frames(Table *table) {
    Column *const end = table->columns + table->count;
    const char *frame = NULL;
    for (const Column *column = table->columns; column < end && !frame; column++)
        frame = column->quantity ? column->quantity->frame : NULL;
    for (Column *column = table->columns; frame && column < end; column++) {
        const char *name = column->label.name, *suffix = strstr(name, frame);
        char *plain = suffix ? string_format("%.*s", (int)(suffix - name), name) : NULL;
        Column *twin = plain ? table_find(table, plain) : NULL;
        if (twin) {
            column->quantity = twin->quantity;
            twin->quantity = NULL;
        }
        free(plain);
    }
}

/* An attribute such as "T_units" or "length_unit" remarks on a unit, and a number on a value. */
static Remark remark_of(const Item *item, const Attribute *attribute) {
    Remark remark = {.value = attribute->number,
                     .scope = item->path,
                     .origin = origin_of("from the attribute %s", attribute->name)};
    Label *label = &remark.label;
    const char *name = attribute->name;
    int stem = (int)strlen(name);
    stem -= (stem > 0 && strchr("sS", name[stem - 1])) + (int)strlen("unit");
    if (!attribute->text)
        *label = label_parse(name);
    else if (stem > 0 && strncasecmp(name + stem, "unit", strlen("unit")) == 0) {
        snprintf(label->name, sizeof label->name, "%.*s", stem, name);
        snprintf(label->unit, sizeof label->unit, "%s", attribute->text);
        if (strcmp(label->name, "t") == 0 || strcmp(label->name, "t_") == 0)
            snprintf(label->name, sizeof label->name, "%s", time_quantity.name);
    }
    return remark;
}

static bool holds_home(const Search *search, const Item *item) {
    return item == search->home || is_under(search->home, item);
}

/* The innermost come first. Only the groups that hold the data can state their time. */
static void collect_remarks(const Search *search) {
    for (int i = search->survey->count - 1; i >= 0; i--) {
        const Item *item = &search->survey->items[i];
        for (const Attribute *a = item->attributes; a < item->attributes + item->attribute_count;
             a++)
            if (a->text || (!isnan(a->number) && holds_home(search, item)))
                remarks_add(&search->file->table.remarks, remark_of(item, a));
    }
}

static const char *const OWN_UNITS[] = {"units", "unit"};

static bool state_own_units(InitialFile *file, Error *error) {
    for (int i = 0; i < file->table.count; i++)
        for (int n = 0; n < COUNT_OF(OWN_UNITS) && file->table.columns[i].quantity; n++) {
            Column *column = &file->table.columns[i];
            const Attribute *attribute = item_attribute(file->datasets[i].item, OWN_UNITS[n]);
            if (attribute && !attribute->text)
                return refuse(error, "the attribute \"%s\" of '%s' must be text, such as GeV/fm^3",
                              attribute->name, column->label.name);
            if (attribute && !column_state_unit(column, attribute->text, "an attribute", error))
                return false;
        }
    return true;
}

static bool read_columns(Search *search, const char *group, Error *error) {
    Table *table = &search->file->table;
    if (!find_home(search, group, error))
        return false;
    collect_columns(search);
    collect_remarks(search);
    if (!table_read_names(table, error))
        return false;
    if (search->is_snapshot)
        match_frames(table);
    return state_own_units(search->file, error) && table_read_units(table, error);
}

static bool read_time(InitialFile *file, Error *error) {
    const Column *column = table_find(&file->table, "time");
    IndexSpan corner[MAX_RANK];
    for (int k = 0; k < MAX_RANK; k++)
        corner[k] = (IndexSpan){.to = 1};
    double first = NAN;
    if (column && !item_read(file->reader, file->datasets[column - file->table.columns].item,
                             corner, &first, error))
        return false;
    table_read_time(&file->table, first);
    return true;
}

/* Whether an attribute seems to bear on the data, but is not one of those that are read. */
static bool is_unheeded(const Search *search, const Item *item, const Attribute *attribute) {
    const Remark remark = remark_of(item, attribute);
    const char *name = attribute->name;
    for (int i = 0; i < search->request->count; i++)
        if (attribute->text && remark_gives_unit(&remark, search->request->quantity[i]))
            return false;
    if (item->is_dataset &&
        (strcasecmp(name, OWN_UNITS[0]) == 0 || strcasecmp(name, OWN_UNITS[1]) == 0))
        return false;
    return string_contains(name, "unit") || strcasecmp(name, "order") == 0 ||
           string_contains(name, "dataorder");
}

static void warn_of_attributes(const Search *search, Text *notes) {
    const InitialFile *file = search->file;
    Text names = {0};
    for (const Item *item = search->survey->items;
         item < search->survey->items + search->survey->count; item++) {
        bool matters = holds_home(search, item);
        for (int i = 0; i < file->table.count && item->is_dataset; i++)
            matters |= file->datasets[i].item == item && file->table.columns[i].quantity;
        for (int i = 0; matters && i < item->attribute_count; i++)
            if (is_unheeded(search, item, &item->attributes[i]))
                text_append(&names, "%s%s of %s", names.data ? ", " : "", item->attributes[i].name,
                            *item->path ? item->path : "/");
    }
    if (names.data)
        text_append(
            notes,
            "warning: %s: these attributes are not used: %.500s. Each field is a dataset, whose "
            "attributes \"units\" and \"axes\" are read\n",
            file->path, names.data);
    free(names.data);
}

bool hdf5_names_read(InitialFile *file, const char *group, Text *notes, Error *error) {
    const Survey *survey = &file->survey;
    for (int i = 0; i < survey->count; i++)
        item_inspect(file->reader, &survey->items[i]);
    Search search = {file,
                     survey,
                     &file->table.request,
                     allocate((size_t)survey->count, sizeof(bool)),
                     NULL,
                     is_snapshot(survey)};
    snprintf(file->table.format, sizeof file->table.format, "%s",
             search.is_snapshot ? "a snapshot" : "HDF5 fields");
    const bool ok = (read_columns(&search, group, error) || locate(error, "%s: ", file->path)) &&
                    initial_names_settle(&file->table, error) && read_time(file, error);
    if (ok && !search.is_snapshot) {
        initial_names_warn(&file->table, notes);
        warn_of_attributes(&search, notes);
    }
    free(search.holds_data);
    return ok;
}
