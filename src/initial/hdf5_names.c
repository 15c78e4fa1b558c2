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
    FileContent *content;
    const InitialRequest *request;
    bool *holds_data; /* for each item: whether it is a group with a density of its own */
    const Item *home; /* the one that is read */
} Search;

/* Whether a name is that of the field without which a model cannot start, in any of its forms. */
static bool is_density(const InitialRequest *request, const char *name) {
    const char *quantity = request_quantity(&request->table, label_parse(name).name);
    return quantity && (quantity == request->quantities[request->axes] ||
                        strcmp(quantity, "T") == 0 || strcmp(quantity, "s") == 0);
}

static bool refuse_groups(const Search *search, const char *cause, Error *error) {
    const Survey *survey = &search->content->survey;
    Text groups = {0}, datasets = {0};
    for (int i = 0; i < survey->count; i++) {
        const Item *item = &survey->items[i];
        if (search->holds_data[i])
            text_append(&groups, "%s%s", groups.data ? ", " : "", *item->path ? item->path : "/");
        if (item->is_dataset)
            text_append(&datasets, "%s%s%s", datasets.data ? ", " : "", item->path + 1,
                        item->numeric ? "" : " (not an array of numbers)");
    }
    if (groups.data)
        error_set(error, STATUS_BAD_INPUT, "%s; set initial.group to one of %.500s", cause,
                  groups.data);
    else
        error_set(error, STATUS_BAD_INPUT, "no dataset is named %s%s among %.500s",
                  search->request->quantities[search->request->axes],
                  request_lists(&search->request->table, "T") ? ", T or s" : "",
                  datasets.data ? datasets.data : "none");
    free(groups.data);
    free(datasets.data);
    return false;
}

static bool is_named(const Item *group, const char *name) {
    name += strspn(name, "/");
    const char *path = group->path + (*group->path == '/');
    size_t length = strlen(path);
    return strncmp(name, path, length) == 0 && !name[length + strspn(name + length, "/")];
}

/* The group that the key names; or the root, if it holds data; or else the only group that does. */
static bool find_home(Search *search, const char *name, Error *error) {
    const Survey *survey = &search->content->survey;
    for (const Item *item = survey->items + 1; item < survey->items + survey->count; item++) {
        bool is_time = strcmp(item_name(item), "t") == 0 && item_points(item) == 1;
        if (item->numeric && !is_time && is_density(search->request, item_name(item)))
            search->holds_data[parent_of(survey, item) - survey->items] = true;
    }
    int found = 0;
    for (int i = 0; i < survey->count && (name || i == 0 || !search->holds_data[0]); i++)
        if (search->holds_data[i] && (!name || is_named(&survey->items[i], name))) {
            search->home = &survey->items[i];
            found++;
        }
    return found == 1 || refuse_groups(search,
                                       name ? "that group holds no initial data"
                                            : "several groups hold initial data",
                                       error);
}

enum { ELSEWHERE = -1, ABOVE, BESIDE, AT_HOME };

/* A dataset belongs to the nearest group above it that holds data, if there is one. */
static int nearness(const Search *search, const Item *item) {
    const Survey *survey = &search->content->survey;
    const Item *parent = parent_of(survey, item), *owner = parent;
    while (owner && !search->holds_data[owner - survey->items])
        owner = parent_of(survey, owner);
    if (parent == search->home)
        return AT_HOME;
    return !owner || owner == search->home ? BESIDE
           : is_under(search->home, owner) ? ABOVE
                                           : ELSEWHERE;
}

static bool is_coordinate(const InitialRequest *request, const char *quantity) {
    for (int d = 0; d < request->axes; d++)
        if (quantity == request->quantities[d])
            return true;
    return false;
}

/* The components of a vector may be datasets x, y and z in a group that has its name. */
static Label label_of(const Search *search, const Item *item) {
    const Item *parent = parent_of(&search->content->survey, item);
    const char *group = item_name(parent);
    bool is_component =
        parent != search->home && (name_means(group, "v") || name_means(group, "u"));
    char *name = string_format("%s%s%s", is_component ? group : "", is_component ? "_" : "",
                               item_name(item));
    Label label = label_parse(name);
    free(name);
    return label;
}

static bool is_velocity(const char *name) {
    return name_means(name, "vx") || name_means(name, "vy") || name_means(name, "vz");
}

static void collect_columns(const Search *search) {
    FileContent *content = search->content;
    const Survey *survey = &content->survey;
    Table *table = &content->table;
    const Item *home = search->home;
    size_t most = (size_t)survey->count + (size_t)home->attribute_count;
    table->columns = allocate(most, sizeof(Column));
    content->storage = allocate(most, sizeof(Storage));
    for (const Attribute *a = home->attributes; a < home->attributes + home->attribute_count; a++)
        if (is_velocity(a->name) &&
            a->number != 0) { /* it is not read, but must not be passed over */
            content->storage[table->count].item = home;
            table->columns[table->count++] = (Column){.label = label_parse(a->name)};
        }
    for (const Item *item = survey->items; item < survey->items + survey->count; item++) {
        int near = item->is_dataset ? nearness(search, item) : ELSEWHERE;
        if (near == ELSEWHERE)
            continue;
        Label label = label_of(search, item);
        if (near == ABOVE &&
            !is_coordinate(search->request, request_quantity(&search->request->table, label.name)))
            continue;
        content->storage[table->count].item = item;
        table->columns[table->count++] = (Column){.label = label, .unit = {.factor = 1}};
    }
}

/* A snapshot has many fields, each under its exact name; those that are not taken need no word. */
static bool is_snapshot(const Survey *survey) {
    for (int i = 0; i < survey->count; i++)
        if (strcmp(survey->items[i].path, "/input") == 0)
            return item_attribute(survey->items, "equations");
    return false;
}

static bool model_takes(const InitialSource *source, const char *name) {
    for (int i = 0; i < source->count; i++)
        if (strcmp(name, source->names[i]) == 0)
            return true;
    return false;
}

static const char *quantity_of(const Search *search, const Column *column, const Item *item) {
    const TableRequest *request = &search->request->table;
    bool is_time = strcmp(column->label.name, "t") == 0 && item_points(item) == 1;
    if (!item->numeric)
        return NULL;
    return is_time || table_holds_time(&search->content->table, column)
               ? request_lists(request, "time")
               : request_quantity(request, column->label.name);
}

/* Of two datasets with one meaning, the nearer one counts, and then the one with the exact name. */
static int claim(const Search *search, const Column *column, const char *quantity) {
    const FileContent *content = search->content;
    return 2 * nearness(search, content->storage[column - content->table.columns].item) +
           (strcmp(column->label.name, quantity) == 0);
}

/* A viscous stress belongs to the Landau frame, which need not be that of a snapshot's eps and v.
 */
static void prefer_landau_frame(Table *table) {
    for (Column *column = table->columns; column < table->columns + table->count; column++) {
        const char *name = column->label.name, *suffix = strstr(name, "_landau");
        char *plain = suffix ? string_format("%.*s", (int)(suffix - name), name) : NULL;
        Column *twin = plain ? table_find(table, plain) : NULL;
        if (twin) {
            column->quantity = twin->quantity;
            twin->quantity = NULL;
        }
        free(plain);
    }
}

static bool assign_quantities(const Search *search, const InitialSource *source, Error *error) {
    const Storage *storage = search->content->storage;
    Table *table = &search->content->table;
    bool snapshot = is_snapshot(&search->content->survey);
    for (int i = 0; i < table->count; i++) {
        Column *column = &table->columns[i];
        const char *quantity = quantity_of(search, column, storage[i].item);
        if (!quantity || (snapshot && !model_takes(source, column->label.name) &&
                          !is_coordinate(search->request, quantity)))
            continue;
        Column *twin = table_find(table, quantity);
        if (twin && claim(search, twin, quantity) < claim(search, column, quantity))
            twin->quantity = NULL;
        column->quantity = table_find(table, quantity) ? NULL : quantity;
    }
    for (int i = 0; i < table->count && !snapshot; i++) {
        const Column *column = &table->columns[i];
        const char *quantity = quantity_of(search, column, storage[i].item);
        const Column *twin = quantity && !request_is_optional(&search->request->table, quantity)
                                 ? table_find(table, quantity)
                                 : NULL;
        if (twin && twin != column &&
            claim(search, twin, quantity) == claim(search, column, quantity))
            return refuse(error, "\"%s\" and \"%s\" both mean %s; rename one",
                          storage[twin - table->columns].item->path + 1, storage[i].item->path + 1,
                          quantity);
    }
    if (snapshot && table_find(table, "pi_xx"))
        prefer_landau_frame(table);
    return true;
}

/* Whether an attribute such as "T_units" or "length_unit" gives the unit of a quantity. */
static bool gives_unit_of(const char *attribute, const char *quantity) {
    size_t length = strlen(attribute);
    length -= length > 0 && strchr("sS", attribute[length - 1]);
    if (length <= 4 || strncasecmp(attribute + length - 4, "unit", 4) != 0)
        return false;
    char stem[64];
    snprintf(stem, sizeof stem, "%.*s", (int)length - 4, attribute);
    if (strcmp(stem, "t") == 0 || strcmp(stem, "t_") == 0)
        return strcmp(quantity, "time") == 0;
    int dimension = quantity_dimension(quantity);
    return name_means(stem, quantity) || (name_means(stem, "length") && dimension == -1) ||
           (name_means(stem, "density") && dimension == 4);
}

/* The dataset's own attribute, or else that of the nearest group that speaks of the quantity. */
static bool state_unit(const Survey *survey, const Item *item, Column *column, Error *error) {
    static const char *const OWN[] = {"units", "unit"};
    for (int i = 0; i < COUNT_OF(OWN) && item->is_dataset; i++) {
        const Attribute *attribute = item_attribute(item, OWN[i]);
        if (attribute && !attribute->text)
            return refuse(error, "the attribute \"%s\" of '%s' must be text, such as GeV/fm^3",
                          attribute->name, column->label.name);
        if (attribute && !column_state_unit(column, attribute->text, error))
            return false;
    }
    for (; item && !*column->label.unit; item = parent_of(survey, item))
        for (const Attribute *a = item->attributes; a < item->attributes + item->attribute_count;
             a++)
            if (a->text && gives_unit_of(a->name, column->quantity) && !*column->label.unit)
                snprintf(column->label.unit, sizeof column->label.unit, "%s", a->text);
    return true;
}

static bool assign_units(const Search *search, Error *error) {
    FileContent *content = search->content;
    for (int i = 0; i < content->table.count; i++) {
        Column *column = &content->table.columns[i];
        if (column->quantity &&
            !(state_unit(&content->survey, content->storage[i].item, column, error) &&
              column_read_unit(column, &search->request->table, error)))
            return false;
    }
    return true;
}

static const Attribute *time_attribute(const Item *item) {
    for (const Attribute *a = item->attributes; a < item->attributes + item->attribute_count; a++)
        if (!isnan(a->number) &&
            (strcmp(a->name, "t") == 0 || name_means(label_parse(a->name).name, "time")))
            return a;
    return NULL;
}

/* From a dataset or an attribute. A time without a unit has that of the lengths. */
static bool read_time(const Search *search, Error *error) {
    FileContent *content = search->content;
    const Column *stored = table_find(&content->table, "time");
    Column time = stored ? *stored : (Column){.quantity = "time"};
    if (stored) {
        const int start[MAX_RANK] = {0}, count[MAX_RANK] = {1, 1, 1, 1, 1, 1, 1, 1};
        if (!item_read(content->reader, content->storage[stored - content->table.columns].item,
                       start, count, &content->time, error))
            return false;
    }
    for (const Item *item = search->home; item && isnan(content->time);
         item = parent_of(&content->survey, item))
        if (time_attribute(item)) {
            content->time = time_attribute(item)->number;
            time.label = label_parse(time_attribute(item)->name);
            if (!state_unit(&content->survey, item, &time, error))
                return false;
        }
    const Column *length = table_find(&content->table, search->request->quantities[0]);
    Unit unit;
    content->time *= unit_parse(time.label.unit, &unit) ? unit.factor
                     : length                           ? length->unit.factor
                                                        : 1;
    return true;
}

static bool contains(const char *text, const char *part) {
    for (; *text; text++)
        if (strncasecmp(text, part, strlen(part)) == 0)
            return true;
    return false;
}

/* Whether an attribute seems to bear on the data, but is not one of those that are read. */
static bool is_unheeded(const Search *search, const Item *item, const Attribute *attribute) {
    const TableRequest *request = &search->request->table;
    const char *name = attribute->name;
    for (int i = 0; i < request->quantity_count; i++)
        if (attribute->text && gives_unit_of(name, request->quantities[i]))
            return false;
    if (item->is_dataset && (strcasecmp(name, "units") == 0 || strcasecmp(name, "unit") == 0))
        return false;
    return contains(name, "unit") || strcasecmp(name, "order") == 0 || contains(name, "dataorder");
}

static void warn_of_attributes(const Search *search, Text *notes) {
    const FileContent *content = search->content;
    Text names = {0};
    for (const Item *item = content->survey.items;
         item < content->survey.items + content->survey.count; item++) {
        bool matters = item == search->home || is_under(search->home, item);
        for (int i = 0; i < content->table.count && item->is_dataset; i++)
            matters |= content->storage[i].item == item && content->table.columns[i].quantity;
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
            content->path, names.data);
    free(names.data);
}

bool hdf5_names_read(FileContent *content, const InitialRequest *request,
                     const InitialSource *source, Text *notes, Error *error) {
    Search search = {content, request, allocate((size_t)content->survey.count, sizeof(bool)), NULL};
    bool ok = find_home(&search, source->group, error);
    if (ok)
        collect_columns(&search);
    ok = (ok && assign_quantities(&search, source, error) && assign_units(&search, error)) ||
         locate(error, "%s: ", content->path);
    ok = ok && initial_names_settle(request, &content->table, error) && read_time(&search, error);
    if (ok && !is_snapshot(&content->survey)) {
        initial_names_warn(request, &content->table, notes);
        warn_of_attributes(&search, notes);
    }
    free(search.holds_data);
    return ok;
}
