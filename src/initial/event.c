#include "initial/event.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"
#include "base/stencil.h"
#include "base/units.h"

/* Enough layers that the interpolation sees only vacuum beyond them. */
enum { PADDING = INTERPOLATION_POINTS / 2 };

/* What follows a word, such as "xmax", in the comments that the text starts with; or NULL. */
static const char *after_word(const char *text, const char *word) {
    enum { MOST_LINES = 100 };
    size_t length = strlen(word);
    for (int line = 0; line < MOST_LINES && *text; line++) {
        const char *at = text + strspn(text, " \t\""), *end = text + strcspn(text, "\n");
        for (bool is_comment = *at == '#'; is_comment && ++at < end;)
            if (!isalnum((unsigned char)at[-1]) && strncasecmp(at, word, length) == 0 &&
                !isalnum((unsigned char)at[length]))
                return at + length + strspn(at + length, " \t=,;\"");
        text = end + (*end == '\n');
    }
    return NULL;
}

/* The number in "# xmax= 200" or "# mult = 86.4", or NaN. */
static double header_number(const char *text, const char *word) {
    const char *number = after_word(text, word);
    char *end = NULL;
    double value = number ? strtod(number, &end) : NAN;
    return end == number || (*end == ',' && isdigit((unsigned char)end[1])) ? NAN : value;
}

static bool is_event_name(const Item *item) {
    size_t prefix = strlen("/event_");
    return strncmp(item->path, "/event_", prefix) == 0 && item->path[prefix] &&
           !item->path[prefix + strspn(item->path + prefix, "0123456789")];
}

static bool is_ipglasma(const char *text, const InitialSource *source) {
    if (source->format)
        return strcasecmp(source->format, "ipglasma") == 0;
    return text && after_word(text, "etamax") && after_word(text, "xmax");
}

/* Other programs name groups as TRENTo names its datasets. */
static bool has_event_datasets(const Survey *survey) {
    for (int i = 1; i < survey->count; i++)
        if (!is_event_name(&survey->items[i]))
            return false;
    return survey->count > 1;
}

bool event_recognise(const FileContent *content, const char *text, const InitialSource *source) {
    if (source->format || source->spacing > 0 || source->quantity || source->event ||
        is_ipglasma(text, source))
        return true;
    return text ? after_word(text, "npart") && after_word(text, "mult") && !source->columns
                : has_event_datasets(&content->survey);
}

/* TRENTo's array, indexed [y][x]. */
typedef struct {
    int size;
    double *values;
    double mult; /* the sum of the values times the square of the spacing in fm; or NaN */
} Square;

static bool check_square(const char *path, int rows, int columns, Error *error) {
    return (rows == columns && rows > 1) ||
           refuse(error,
                  "%s: a TRENTo event is a square of numbers, but this has %d rows of %d; %s", path,
                  rows, columns,
                  rows < columns ? "is it cut short?"
                                 : "a text file must hold one event, and nothing else");
}

static bool read_trento_text(const char *text, const char *path, Square *square, Error *error) {
    Table table;
    bool ok =
        table_parse(text, &(TableRequest){.name = path, .key = "initial.columns"}, &table, error) &&
        check_square(path, table.rows, table.count, error) &&
        (!table.named ||
         refuse(error, "%s has a header of columns, which a TRENTo event has not", path));
    if (ok) {
        size_t size = (size_t)table.rows;
        *square = (Square){table.rows, allocate(size * size, sizeof(double)),
                           header_number(text, "mult")};
        for (size_t n = 0; n < size * size; n++)
            square->values[n] = table.columns[n % size].values[n / size];
    }
    table_free(&table);
    return ok;
}

/* `wanted` is "3" or "event_3"; NULL asks for the only one. */
static Item *choose_event(const FileContent *content, const char *wanted, Error *error) {
    const Survey *survey = &content->survey;
    Item *chosen = NULL;
    long lowest = 0, highest = 0;
    int count = 0;
    for (Item *item = survey->items; item < survey->items + survey->count; item++) {
        if (!is_event_name(item))
            continue;
        const char *digits = strchr(item->path, '_') + 1;
        long number = strtol(digits, NULL, 10);
        lowest = count == 0 || number < lowest ? number : lowest;
        highest = number > highest ? number : highest;
        count++;
        if (!wanted || strcmp(wanted, digits) == 0 || strcmp(wanted, item_name(item)) == 0)
            chosen = item;
    }
    if (chosen && (wanted || count == 1))
        return chosen;
    if (count == 0)
        error_set(error, STATUS_BAD_INPUT,
                  "%s has no dataset event_0, event_1, ..., as TRENTo writes", content->path);
    else
        error_set(error, STATUS_BAD_INPUT,
                  "%s holds %d event%s, numbered from %ld to %ld; set initial.event to one of "
                  "those numbers",
                  content->path, count, count == 1 ? "" : "s", lowest, highest);
    return NULL;
}

static bool read_trento_hdf5(const FileContent *content, const char *wanted, Square *square,
                             Error *error) {
    Item *item = choose_event(content, wanted, error);
    if (!item)
        return false;
    item_inspect(content->reader, item);
    if (!item->numeric || item->rank != 2 || item->extent[0] != item->extent[1] ||
        item->extent[0] < 2)
        return refuse(error, "%s: \"%s\" is not a square array of numbers, as a TRENTo event is",
                      content->path, item_name(item));
    const Attribute *mult = item_attribute(item, "mult");
    *square = (Square){item->extent[0], allocate(item_points(item), sizeof(double)),
                       mult ? mult->number : NAN};
    return item_read(content->reader, item, NULL, NULL, square->values, error);
}

/* Neither of TRENTo's forms stores the spacing, but its multiplicity implies one. */
static bool check_trento(const Square *square, const InitialSource *source, Text *notes,
                         Error *error) {
    double sum = 0;
    for (size_t n = 0, size = (size_t)square->size; n < size * size; n++) {
        if (!(square->values[n] >= 0 && isfinite(square->values[n])))
            return refuse(error, "%s: row %zu, column %zu is %g, but a density cannot be",
                          source->path, n / size + 1, n % size + 1, square->values[n]);
        sum += square->values[n];
    }
    if (sum == 0)
        return refuse(error, "%s: the event is empty: all of its values are zero", source->path);
    double implied = sqrt(square->mult / sum);
    if (!(source->spacing > 0) && implied > 0)
        return refuse(
            error,
            "%s is a TRENTo event, which needs initial.spacing; its multiplicity suggests %.6g*fm",
            source->path, implied);
    if (!(source->spacing > 0))
        return refuse(
            error,
            "%s is a TRENTo event, which needs initial.spacing: TRENTo's --grid-step, as in 0.2*fm",
            source->path);
    if (!source->quantity)
        return refuse(
            error,
            "%s is a TRENTo event, which needs initial.quantity: entropy if its values are "
            "t s in fm^-2, or energy if they are t eps in GeV/fm^2",
            source->path);
    if (!(source->start > 0))
        return refuse(error,
                      "%s is a TRENTo event, whose values are divided by the time; set time.start, "
                      "as in 0.6*fm",
                      source->path);
    if (fabs(source->spacing * HBAR_C / implied - 1) > 1e-3)
        text_append(notes,
                    "warning: %s: initial.spacing is %.6g fm, but the event's multiplicity implies "
                    "%.6g*fm\n",
                    source->path, source->spacing * HBAR_C, implied);
    return true;
}

static bool read_trento(FileContent *content, const char *text, const InitialSource *source,
                        Text *notes, Error *error) {
    if (text && source->event)
        return refuse(
            error,
            "%s is text, which holds one event; initial.event chooses among those of an HDF5 file",
            source->path);
    Square square = {0};
    bool ok = (text ? read_trento_text(text, source->path, &square, error)
                    : read_trento_hdf5(content, source->event, &square, error)) &&
              check_trento(&square, source, notes, error);
    content->table = (Table){.count = 1, .columns = allocate(1, sizeof(Column))};
    content->table.columns->values = square.values;
    if (!ok)
        return false;
    content->table.columns->quantity = strcasecmp(source->quantity, "entropy") == 0 ? "s" : "eps";
    for (size_t n = 0; n < (size_t)square.size * (size_t)square.size; n++)
        square.values[n] *= HBAR_C * HBAR_C / source->start;
    content->axes = 2;
    for (int d = 0; d < 2; d++) {
        content->nodes[d] =
            (Nodes){.count = square.size, .x = allocate((size_t)square.size, sizeof(double))};
        for (int i = 0; i < square.size; i++)
            content->nodes[d].x[i] = (i - (square.size - 1) / 2.0) * source->spacing;
    }
    return true;
}

/* The components with a time index follow from the others, since the stress is transverse to u.
 * Each index eta takes a factor of tau, in fm, on the way to the orthonormal frame. */
static const struct {
    const char *quantity;
    double unit; /* in powers of GeV */
    int eta_indices;
} IPGLASMA[] = {
#define FM4 (HBAR_C * HBAR_C * HBAR_C * HBAR_C)
    {"z", 1, 0},          {"x", 1 / HBAR_C, 0},
    {"y", 1 / HBAR_C, 0}, {"eps", HBAR_C *HBAR_C *HBAR_C, 0},
    {"ut", 1, 0},         {"ux", 1, 0},
    {"uy", 1, 0},         {"uz", 1, 1},
    {NULL, 0, 0},         {NULL, 0, 0},
    {NULL, 0, 0},         {NULL, 0, 0},
    {"pi_xx", FM4, 0},    {"pi_xy", FM4, 0},
    {"pi_xz", FM4, 1},    {"pi_yy", FM4, 0},
    {"pi_yz", FM4, 1},    {"pi_zz", FM4, 2}};
#undef FM4
enum { OLD_COLUMNS = 11, OLD_COLUMNS_USED = 7 };

/* A component along eta that is zero throughout is left out, so that the run need not evolve it. */
static void convert_ipglasma(Table *table, double tau) {
    int used = table->count == OLD_COLUMNS ? OLD_COLUMNS_USED : table->count;
    for (int i = 0; i < used; i++) {
        Column *column = &table->columns[i];
        bool needed = IPGLASMA[i].eta_indices != 1;
        column->unit.factor = IPGLASMA[i].unit * pow(tau * HBAR_C, IPGLASMA[i].eta_indices);
        for (int row = 0; row < table->rows; row++) {
            column->values[row] *= column->unit.factor;
            needed |= column->values[row] != 0;
        }
        column->quantity = needed ? IPGLASMA[i].quantity : NULL;
    }
}

/* u.u = -1 ties u^tau to the other components, which tests the columns, and tau too. */
static bool check_ipglasma(const Table *table, const char *path, Error *error) {
    const Column *uz = table_find(table, "uz");
    const double *eps = table_find(table, "eps")->values, *ut = table_find(table, "ut")->values;
    const double *ux = table_find(table, "ux")->values, *uy = table_find(table, "uy")->values;
    for (int i = 0; i < table->rows; i++) {
        double gamma =
            sqrt(1 + ux[i] * ux[i] + uy[i] * uy[i] + (uz ? uz->values[i] * uz->values[i] : 0));
        if (eps[i] < 0)
            return refuse(error, "%s:%d: eps is negative", path, table->lines[i]);
        if (eps[i] > 0 && !(fabs(ut[i] / gamma - 1) < 0.01))
            return refuse(error,
                          "%s:%d: u^tau is %.6g, but the other components of u give %.6g; check "
                          "the columns%s",
                          path, table->lines[i], ut[i], gamma,
                          uz ? ", and that time.start is the event's tau" : "");
    }
    return true;
}

/* The coordinates are even but for their rounding, which would make the grid miss them. */
static bool check_ipglasma_axis(Nodes *nodes, double stated, const char *name, const char *path,
                                Error *error) {
    if (stated > 1 && stated != nodes->count)
        return refuse(error,
                      "%s: the header announces %g values of %s, but the rows have %d; is the file "
                      "cut short?",
                      path, stated, name, nodes->count);
    const Axis axis = {
        .cells = nodes->count, .from = nodes->x[0], .to = nodes->x[nodes->count - 1]};
    for (int i = 0; i < nodes->count; i++) {
        if (nodes->count < 2 ||
            fabs(nodes->x[i] - axis_position(&axis, i)) > 0.05 * axis_spacing(&axis))
            return refuse(error, "%s: an event needs two values of %s or more, evenly spaced", path,
                          name);
        nodes->x[i] = axis_position(&axis, i);
    }
    return true;
}

static bool read_ipglasma(FileContent *content, const char *text, const InitialSource *source,
                          Text *notes, Error *error) {
    const char *path = source->path;
    Table *table = &content->table;
    if (!text)
        return refuse(error, "%s is HDF5, but an event of IP-Glasma is text", path);
    if (source->spacing > 0 || source->quantity || source->event)
        return refuse(
            error,
            "%s is an event of IP-Glasma; initial.spacing, quantity and event are for TRENTo's",
            path);
    if (!table_parse(text,
                     &(TableRequest){.name = path, .key = "initial.columns", .all_columns = true},
                     table, error))
        return false;
    if (table->count != COUNT_OF(IPGLASMA) && table->count != OLD_COLUMNS)
        return refuse(
            error, "%s has %d columns, but an event of IP-Glasma has %d, or %d in its older form",
            path, table->count, COUNT_OF(IPGLASMA), OLD_COLUMNS);
    content->time = header_number(text, "tau") / HBAR_C;
    double tau = content->time > 0 ? content->time : source->start;
    if (!(tau > 0))
        return refuse(error, "%s does not state its time; set time.start, as in 0.4*fm", path);
    convert_ipglasma(table, tau);
    content->traceless = table->count != OLD_COLUMNS;
    InitialRequest request;
    initial_request_create(&request, path, NULL, header_number(text, "etamax") > 1 ? "xyz" : "xy",
                           NULL, 0);
    if (!check_ipglasma(table, path, error) || !content_take_rows(content, &request, notes, error))
        return false;
    static const char *const COUNTS[] = {"xmax", "ymax", "etamax"};
    for (int d = 0; d < content->axes && d < COUNT_OF(COUNTS); d++)
        if (!check_ipglasma_axis(&content->nodes[d], header_number(text, COUNTS[d]),
                                 request.quantities[d], path, error))
            return false;
    return true;
}

static void pad_nodes(Nodes *nodes) {
    double *x = allocate((size_t)nodes->count + 2 * (size_t)PADDING, sizeof *x),
           spacing = nodes->x[1] - nodes->x[0];
    memcpy(x + PADDING, nodes->x, (size_t)nodes->count * sizeof *x);
    for (int i = 1; i <= PADDING; i++) {
        x[PADDING - i] = nodes->x[0] - i * spacing;
        x[PADDING + nodes->count - 1 + i] = nodes->x[nodes->count - 1] + i * spacing;
    }
    free(nodes->x);
    *nodes = (Nodes){.count = nodes->count + 2 * PADDING, .x = x};
}

static void pad_with_vacuum(FileContent *content) {
    const Box inner = content_nodes(content);
    for (int d = 0; d < content->axes; d++)
        pad_nodes(&content->nodes[d]);
    const Box outer = content_nodes(content);
    const size_t width = (size_t)inner.to[0], layers = content->axes == 3 ? PADDING : 0;
    Table *table = &content->table;
    for (Column *column = table->columns; column < table->columns + table->count; column++) {
        double *padded = column->quantity ? allocate(box_points(&outer), sizeof *padded) : NULL;
        for (size_t n = 0; padded && n < box_points(&inner); n += width) {
            int index[3];
            box_point(&inner, n, index);
            size_t line =
                (size_t)index[1] + PADDING + (size_t)outer.to[1] * ((size_t)index[2] + layers);
            memcpy(padded + PADDING + (size_t)outer.to[0] * line, column->values + n,
                   width * sizeof *padded);
        }
        free(column->values);
        column->values = padded;
    }
}

bool event_read(FileContent *content, const char *text, const InitialSource *source, Text *notes,
                Error *error) {
    if (source->columns || source->group)
        return refuse(
            error, "%s is read as an event, which takes neither initial.columns nor initial.group",
            source->path);
    if (!(is_ipglasma(text, source) ? read_ipglasma : read_trento)(content, text, source, notes,
                                                                   error))
        return false;
    content->is_event = true;
    pad_with_vacuum(content);
    return true;
}

Axis event_axis(const FileContent *content, int d) {
    const Nodes *nodes = &content->nodes[d];
    return (Axis){.coordinate = d,
                  .cells = nodes->count - 2 * PADDING,
                  .from = nodes->x[PADDING],
                  .to = nodes->x[nodes->count - 1 - PADDING]};
}

bool event_fit(const FileContent *content, const Grid *grid, Text *notes, Error *error) {
    if (grid->axes < content->axes || grid->axis[1].coordinate != 1)
        return refuse(
            error,
            "%s is an event, which needs a grid with %s; with no [grid] it has the event's own",
            content->path, content->axes == 2 ? "x and y" : "x, y and z");
    const Column *eps = table_find(&content->table, "eps");
    const double *density = (eps ? eps : table_find(&content->table, "s"))->values;
    const Box box = content_nodes(content);
    double total = 0, lost = 0, peak = 0, edge = 0;
    for (size_t n = 0; n < box_points(&box); n++) {
        int index[3];
        box_point(&box, n, index);
        bool outside = false, on_edge = false;
        for (int d = 0; d < content->axes; d++) {
            const Nodes *nodes = &content->nodes[d];
            double x = nodes->x[index[d]], half = (nodes->x[1] - nodes->x[0]) / 2;
            outside |= x < grid->axis[d].from - half || x > grid->axis[d].to + half;
            on_edge |= d < 2 && (index[d] == PADDING || index[d] == nodes->count - 1 - PADDING);
        }
        total += density[n];
        lost += outside ? density[n] : 0;
        peak = fmax(peak, density[n]);
        edge = fmax(edge, on_edge ? density[n] : 0);
    }
    if (lost > 1e-4 * total)
        text_append(notes, "warning: %s: %.2g%% of the event's %s lies outside the grid\n",
                    content->path, 100 * lost / total, eps ? "energy" : "entropy");
    if (edge > 1e-2 * peak)
        text_append(notes,
                    "warning: %s: the event is cut off: at its own edge it still has %.2g%% of its "
                    "largest density\n",
                    content->path, 100 * edge / peak);
    return true;
}
