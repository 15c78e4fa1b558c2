/* Throughout, a failed call gives an invalid handle, on which the next calls fail too. */
#include "io/survey.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"
#include "io/reader_handle.h"

static void add_item(Survey *survey, char *path) {
    if ((survey->count & (survey->count - 1)) == 0) /* full at each power of two */
        survey->items = reallocate(survey->items, 2 * (size_t)survey->count + 1, sizeof(Item));
    survey->items[survey->count++] = (Item){.path = path};
}

static herr_t add_link(hid_t group, const char *name, const H5L_info_t *info, void *survey) {
    (void)group, (void)info;
    add_item(survey, string_format("/%s", name));
    return 0;
}

bool survey_create(const Reader *reader, const char *only, Survey *survey, Error *error) {
    *survey = (Survey){0};
    add_item(survey, string_copy(""));
    survey->partial = only && H5Lexists(reader->file, only, H5P_DEFAULT) > 0;
    if (survey->partial)
        add_item(survey, string_copy(only));
    if (survey->partial ||
        H5Lvisit(reader->file, H5_INDEX_NAME, H5_ITER_INC, add_link, survey) >= 0)
        return true;
    hdf5_cause(error, STATUS_BAD_INPUT);
    return locate(error, "%s is damaged: ", reader->path);
}

static void item_free(Item *item) {
    for (int i = 0; i < item->attribute_count; i++) {
        free(item->attributes[i].name);
        free(item->attributes[i].text);
    }
    free(item->attributes);
    free(item->path);
}

void survey_free(Survey *survey) {
    for (int i = 0; i < survey->count; i++)
        item_free(&survey->items[i]);
    free(survey->items);
    *survey = (Survey){0};
}

static void read_strings(hid_t attribute, hid_t type, size_t count, Text *text) {
    bool variable = H5Tis_variable_str(type) > 0;
    size_t size = variable ? sizeof(char *) : H5Tget_size(type);
    void *data = allocate(count, size);
    bool ok = H5Aread(attribute, type, data) >= 0;
    for (size_t i = 0; ok && i < count; i++) {
        char *string = variable ? ((char **)data)[i] : (char *)data + i * size;
        text_append(text, "%s%.*s", i ? "," : "", variable ? INT_MAX : (int)size,
                    string ? string : "");
        if (variable)
            H5free_memory(string);
    }
    free(data);
}

/* DIMENSION_LIST has, for each dimension, references to the datasets of its coordinates. */
static void read_scales(hid_t attribute, size_t count, Text *text) {
    hid_t type = H5Tvlen_create(H5T_STD_REF_OBJ);
    hvl_t *lists = allocate(count, sizeof *lists);
    bool ok = H5Aread(attribute, type, lists) >= 0;
    for (size_t i = 0; ok && i < count; i++) {
        char path[256] = "";
        if (lists[i].len > 0)
            H5Rget_name(attribute, H5R_OBJECT, lists[i].p, path, sizeof path);
        text_append(text, "%s%s", i ? "," : "", strrchr(path, '/') ? strrchr(path, '/') + 1 : "-");
        H5free_memory(lists[i].p);
    }
    free(lists);
    H5Tclose(type);
}

static bool is_numeric(hid_t type) {
    return H5Tget_class(type) == H5T_FLOAT || H5Tget_class(type) == H5T_INTEGER;
}

static herr_t add_attribute(hid_t object, const char *name, const H5A_info_t *info, void *context) {
    (void)info;
    Item *item = context;
    hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
    hid_t type = H5Aget_type(attribute), space = H5Aget_space(attribute);
    hssize_t count = H5Sget_simple_extent_npoints(space);
    Text text = {0};
    double number = NAN;
    if (count == 1 && is_numeric(type))
        H5Aread(attribute, H5T_NATIVE_DOUBLE, &number);
    else if (count > 0 && count <= MAX_RANK && H5Tget_class(type) == H5T_STRING)
        read_strings(attribute, type, (size_t)count, &text);
    else if (count > 0 && count <= MAX_RANK && strcmp(name, "DIMENSION_LIST") == 0)
        read_scales(attribute, (size_t)count, &text);
    H5Sclose(space);
    H5Tclose(type);
    H5Aclose(attribute);
    item->attributes =
        reallocate(item->attributes, (size_t)item->attribute_count + 1, sizeof(Attribute));
    item->attributes[item->attribute_count++] = (Attribute){string_copy(name), text.data, number};
    return 0;
}

static void inspect_shape(hid_t data, Item *item) {
    hid_t type = H5Dget_type(data), space = H5Dget_space(data);
    hsize_t extent[H5S_MAX_RANK];
    int rank = H5Sget_simple_extent_dims(space, extent, NULL);
    item->numeric = is_numeric(type) && rank >= 0 && rank <= MAX_RANK &&
                    H5Sget_simple_extent_npoints(space) > 0;
    for (item->rank = 0; item->numeric && item->rank < rank; item->rank++) {
        item->numeric = extent[item->rank] <= INT_MAX;
        item->extent[item->rank] = (int)extent[item->rank];
    }
    H5Sclose(space);
    H5Tclose(type);
}

void item_inspect(const Reader *reader, Item *item) {
    hid_t object = H5Oopen(reader->file, *item->path ? item->path : "/", H5P_DEFAULT);
    item->is_dataset = object < 0 || H5Iget_type(object) == H5I_DATASET;
    if (object < 0)
        return;
    if (item->is_dataset)
        inspect_shape(object, item);
    H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, NULL, add_attribute, item);
    H5Oclose(object);
}

const char *item_name(const Item *item) {
    return *item->path ? strrchr(item->path, '/') + 1 : "";
}

size_t item_points(const Item *item) {
    size_t points = 1;
    for (int k = 0; k < item->rank; k++)
        points *= (size_t)item->extent[k];
    return points;
}

const Attribute *item_attribute(const Item *item, const char *name) {
    for (int i = 0; i < item->attribute_count; i++)
        if (strcasecmp(item->attributes[i].name, name) == 0)
            return &item->attributes[i];
    return NULL;
}

double item_number(const Item *item, const char *attribute, double fallback) {
    const Attribute *found = item_attribute(item, attribute);
    return found && !isnan(found->number) ? found->number : fallback;
}

/* Says why the read that has just failed did so. */
static void explain_failure(const Reader *reader, const Item *item, hid_t data, Error *error) {
    hdf5_cause(error, STATUS_BAD_INPUT);
    error_prepend(error, "%s is damaged: cannot read its \"%s\": ", reader->path, item->path + 1);
    hid_t creation = H5Dget_create_plist(data);
    for (int i = 0; i < H5Pget_nfilters(creation); i++) {
        char name[64] = "";
        H5Z_filter_t filter =
            H5Pget_filter2(creation, (unsigned)i, NULL, NULL, NULL, sizeof name, name, NULL);
        if (filter >= 0 && H5Zfilter_avail(filter) <= 0)
            error_set(error, STATUS_BAD_INPUT,
                      "%s: \"%s\" is compressed with the filter '%s' (number %d), which this HDF5 "
                      "library lacks; save it with gzip or uncompressed, or set HDF5_PLUGIN_PATH",
                      reader->path, item->path + 1, name, filter);
    }
    H5Pclose(creation);
}

/* Selects the spans in the file's dataspace, and returns a dataspace for their values in memory. */
static hid_t select_spans(hid_t space, int rank, const IndexSpan *spans) {
    hsize_t from[MAX_RANK], count[MAX_RANK], lengths[MAX_RANK];
    for (int cut = -1; cut < rank; cut++) {
        for (int k = 0; k < rank; k++) {
            from[k] = (hsize_t)(k == cut ? spans[k].gap_from : spans[k].from);
            count[k] = (hsize_t)(k == cut ? spans[k].gap : spans[k].to - spans[k].from);
            lengths[k] = (hsize_t)span_length(spans[k]);
        }
        if (cut < 0 || spans[cut].gap > 0)
            H5Sselect_hyperslab(space, cut < 0 ? H5S_SELECT_SET : H5S_SELECT_NOTB, from, NULL,
                                count, NULL);
    }
    return H5Screate_simple(rank, lengths, NULL);
}

bool item_read(const Reader *reader, const Item *item, const IndexSpan *spans, double *values,
               Error *error) {
    hid_t data = H5Dopen2(reader->file, item->path, H5P_DEFAULT), space = H5Dget_space(data);
    hid_t memory =
        spans && item->rank > 0 ? select_spans(space, item->rank, spans) : H5Scopy(space);
    bool ok = H5Dread(data, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values) >= 0;
    if (!ok)
        explain_failure(reader, item, data, error);
    H5Sclose(memory);
    H5Sclose(space);
    H5Dclose(data);
    return ok;
}

bool item_unpack(const Reader *reader, const Item *item, double *values, size_t count,
                 Error *error) {
    const double scale = item_number(item, "scale_factor", 1),
                 offset = item_number(item, "add_offset", 0);
    const double missing = item_number(item, "_FillValue", NAN);
    for (size_t n = 0; n < count; n++) {
        if (!isfinite(values[n]) || values[n] == missing)
            return refuse(error, "%s: \"%s\" has values that are missing or not finite",
                          reader->path, item->path + 1);
        values[n] = offset == 0 ? values[n] * scale : values[n] * scale + offset;
    }
    return true;
}
