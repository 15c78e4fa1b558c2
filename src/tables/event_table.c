#include "tables/event_table.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"
#include "base/simd.h"
#include "base/units.h"
#include "mesh/grid.h"
#include "tables/table_row.h"

/* What the comments at the top of an event say of a name, as in "# xmax= 200" or "# mult = 86.4".
 */
static Remark stated(const char *text, const char *name) {
    enum { MOST_LINES = 100 };
    Remarks remarks = {0};
    Remark found = {.value = NAN};
    remarks_scan(&remarks, text, MOST_LINES, true);
    for (int i = remarks.count - 1; i >= 0; i--)
        found = strcasecmp(remarks.list[i].label.name, name) == 0 ? remarks.list[i] : found;
    free(remarks.list);
    return found;
}

static bool is_named(const InitialSource *source, const char *format) {
    return source->format && strcmp(source->format, format) == 0;
}

/* KoMPoST writes such files too. */
static bool is_ipglasma(const char *text, const InitialSource *source) {
    if (source->format && !is_named(source, "kompost"))
        return is_named(source, "ipglasma");
    return *stated(text, "etamax").label.name && *stated(text, "xmax").label.name;
}

static bool has_trento_keys(const InitialSource *source) {
    return source->spacing[0] > 0 || source->quantity || source->event;
}

enum { KOMPOST_COLUMNS = 28 };

/* Its tensor has no header, so only the length of the first line tells it. */
static bool is_kompost(const char *text, const InitialSource *source) {
    if (source->format || source->columns || has_trento_keys(source))
        return is_named(source, "kompost");
    char *line =
        string_format("%.*s", (int)fmin((double)strcspn(text, "\n"), MAX_LINE_BYTES), text);
    TableRow row;
    row_split(&row, line, BY_BLANK);
    free(line);
    return row.filled == KOMPOST_COLUMNS && row_numbers(&row) == KOMPOST_COLUMNS;
}

bool event_recognise(const char *text, const InitialSource *source) {
    return source->format || has_trento_keys(source) ||
           (text && (is_ipglasma(text, source) || is_kompost(text, source) ||
                     (*stated(text, "npart").label.name && *stated(text, "mult").label.name &&
                      !source->columns)));
}

static size_t trento_points(const Trento *event) {
    return (size_t)event->size * (size_t)event->size * (size_t)event->planes;
}

/* TRENTo 3D's skewed profiles in rapidity dip below zero in their tails. */
static bool check_values(const Trento *event, const char *path, Text *notes, Error *error) {
    const size_t columns = (size_t)(event->planes > 1 ? event->planes : event->size);
    double sum = 0, negative = 0;
    for (size_t n = 0; n < trento_points(event); n++) {
        const double value = event->values[n];
        if (!isfinite(value) || (value < 0 && event->planes == 1))
            return refuse(error, "%s: row %zu, column %zu is %g, but a density cannot be", path,
                          n / columns + 1, n % columns + 1, value);
        event->values[n] = fmax(value, 0);
        sum += event->values[n];
        negative += event->values[n] - value;
    }
    if (sum == 0)
        return refuse(error, "%s: the event is empty: none of its values is positive", path);
    if (negative > NEGLIGIBLE_SHARE * sum)
        text_append(notes,
                    "warning: %s: its negative values are taken for vacuum, which adds %.2g%% to "
                    "the event\n",
                    path, 100 * negative / sum);
    return true;
}

/* In fm. NaN without a multiplicity, or without a plane at eta = 0. */
static double implied_spacing(const Trento *event) {
    double sum = 0;
    for (size_t n = (size_t)event->planes / 2; n < trento_points(event); n += (size_t)event->planes)
        sum += event->values[n];
    return event->planes % 2 ? sqrt(event->mult / sum) : NAN;
}

static bool check_keys(const Trento *event, const InitialSource *source, Error *error) {
    const char *path = source->path;
    const double implied = implied_spacing(event);
    if (event->planes > 1 && !(source->spacing[1] > 0 || event->spacing[1] > 0))
        return refuse(error,
                      "%s is an event of TRENTo 3D with %d values of eta, unless it is cut short. "
                      "It needs initial.spacing: --xy-step and --eta-step, as in 0.2*fm, 0.5",
                      path, event->planes);
    if (event->planes == 1 && source->spacing[1] > 0)
        return refuse(error, "%s has no axis of rapidity, so initial.spacing takes one value",
                      path);
    const bool spaced = source->spacing[0] > 0 || event->spacing[0] > 0;
    if (!spaced && implied > 0)
        return refuse(
            error,
            "%s is a TRENTo event, which needs initial.spacing; its multiplicity suggests %.6g*fm",
            path, implied);
    if (!spaced)
        return refuse(
            error,
            "%s is a TRENTo event, which needs initial.spacing: TRENTo's --grid-step, as in 0.2*fm",
            path);
    if (!source->quantity)
        return refuse(
            error,
            "%s is a TRENTo event, which needs initial.quantity: entropy if its values are "
            "t s in fm^-2, or energy if they are t eps in GeV/fm^2",
            path);
    return source->start > 0 ||
           refuse(error,
                  "%s is a TRENTo event, whose values are divided by the time; set time.start, "
                  "as in 0.6*fm",
                  path);
}

/* Across the beam (k = 0) or in rapidity. The key outranks the file, with a warning. */
static double choose_spacing(const Trento *event, const InitialSource *source, int k, Text *format,
                             Text *notes) {
    static const char *const ATTRIBUTES[] = {"the attribute dxy", "the attribute deta"};
    const double unit = k ? 1 : HBAR_C;
    const bool by_key = source->spacing[k] > 0, has_own = event->spacing[k] > 0;
    const double spacing = by_key ? source->spacing[k] : event->spacing[k] / unit;
    const double own = has_own || k ? event->spacing[k] : implied_spacing(event);
    if (fabs(spacing * unit / own - 1) > 1e-3)
        text_append(notes, "warning: %s: initial.spacing is %.6g%s, but %s implies %.6g%s\n",
                    source->path, spacing * unit, k ? " in eta" : " fm",
                    has_own ? ATTRIBUTES[k] : "the event's multiplicity", own, k ? "" : "*fm");
    text_append(format, k ? " and %.6g in eta (from %s)" : ", %.6g fm apart (from %s)",
                spacing * unit, by_key ? "initial.spacing" : ATTRIBUTES[k]);
    return spacing;
}

/* The event is centred on the origin. */
static void place_trento(const Trento *event, const InitialSource *source, Table *table,
                         Text *notes) {
    Text format = {0};
    text_append(&format, "a TRENTo event of %d x %d", event->size, event->size);
    if (event->planes > 1)
        text_append(&format, " x %d", event->planes);
    text_append(&format, " points");
    double spacing = 0;
    for (int d = 0; d < table->request.axes; d++) {
        const int count = d < 2 ? event->size : event->planes;
        spacing = d == 1 ? spacing : choose_spacing(event, source, d / 2, &format, notes);
        table->nodes[d] = (Nodes){.count = count, .x = allocate((size_t)count, sizeof(double))};
        for (int i = 0; i < count; i++)
            table->nodes[d].x[i] = (i - (count - 1) / 2.0) * spacing;
    }
    snprintf(table->format, sizeof table->format, "%s", format.data);
    free(format.data);
}

/* In the order [eta][y][x], and in powers of GeV. */
static Column trento_column(const Trento *event, const InitialSource *source) {
    const size_t planes = (size_t)event->planes, points = trento_points(event);
    Column column = {.label = label_parse(source->quantity),
                     .values = allocate(points, sizeof(double)),
                     .unit_origin = origin_of("from initial.quantity")};
    snprintf(column.label.unit, sizeof column.label.unit, "%s over time.start",
             strcmp(source->quantity, "entropy") == 0 ? "fm^-2" : "GeV/fm^2");
    for (size_t n = 0; n < points; n++)
        column.values[n % planes * (points / planes) + n / planes] =
            event->values[n] * (HBAR_C * HBAR_C / source->start);
    return column;
}

bool event_of_trento(Trento event, const InitialSource *source, Table *table, Text *notes,
                     Error *error) {
    *table = (Table){.request = initial_request(source, event.planes > 1 ? "xyz" : "xy"),
                     .count = 1,
                     .columns = allocate(1, sizeof(Column)),
                     .time = NAN};
    const bool ok =
        check_values(&event, source->path, notes, error) && check_keys(&event, source, error);
    if (ok) {
        *table->columns = trento_column(&event, source);
        place_trento(&event, source, table, notes);
    }
    free(event.values);
    return ok && table_read_names(table, error);
}

/* A flat event has a row for each y. TRENTo 3D has one for each y and x, and a column for each eta.
 */
static bool parse_trento(const char *text, const InitialSource *source, Table *table, Text *notes,
                         Error *error) {
    const char *path = source->path;
    if (source->event)
        return refuse(
            error,
            "%s is text, which holds one event; initial.event chooses among those of an HDF5 file",
            path);
    if (!table_parse(text, &(TableRequest){.name = path, .key = "initial.columns"}, table, error))
        return false;
    const int root = (int)lround(sqrt(table->rows));
    const bool deep =
        root * root == table->rows && (table->rows != table->count || source->spacing[1] > 0);
    if ((!deep && table->rows != table->count) || table->rows < 2)
        return refuse(error,
                      "%s: a TRENTo event has N rows of N numbers, or in 3D N^2 rows, but this has "
                      "%d rows of %d; is it cut short? A text file holds one event, and no more",
                      path, table->rows, table->count);
    if (table->named)
        return refuse(error, "%s has a header of columns, which a TRENTo event has not", path);
    const size_t count = (size_t)table->count, points = count * (size_t)table->rows;
    const Trento event = {deep ? root : table->rows,
                          deep ? table->count : 1,
                          allocate(points, sizeof(double)),
                          stated(text, "mult").value,
                          {NAN, NAN}};
    for (size_t n = 0; n < points; n++)
        event.values[n] = table->columns[n % count].values[n / count];
    table_free(table);
    return event_of_trento(event, source, table, notes, error);
}

/* The components with a time index follow from the others, since the stress is transverse to u.
 * Each index eta takes a factor of tau on the way to the orthonormal frame. */
static const struct {
    const char *label;
    int eta_indices;
} IPGLASMA[] = {{"z [1]", 0},
                {"x [fm]", 0},
                {"y [fm]", 0},
                {"eps [GeV/fm^3]", 0},
                {"", 0},
                {"ux", 0},
                {"uy", 0},
                {"uz [1/fm]", 1},
                {"", 0},
                {"", 0},
                {"", 0},
                {"", 0},
                {"pi_xx [fm^-4]", 0},
                {"pi_xy [fm^-4]", 0},
                {"pi_xz [fm^-5]", 1},
                {"pi_yy [fm^-4]", 0},
                {"pi_yz [fm^-5]", 1},
                {"pi_zz [fm^-6]", 2}};
enum { COLUMN_EPS = 3, COLUMN_U, OLD_COLUMNS_USED = 7, OLD_COLUMNS = 11 };

/* A component along eta that is zero throughout is left out, so that the run need not evolve it. */
static void label_ipglasma(Table *table, double tau) {
    for (int i = 0; i < table->count; i++) {
        Column *column = &table->columns[i];
        bool needed = IPGLASMA[i].eta_indices != 1;
        for (int row = 0; row < table->rows; row++)
            needed |= column->values[row] != 0;
        column->unusable = !needed || (table->count == OLD_COLUMNS && i >= OLD_COLUMNS_USED);
        column->label = label_parse(IPGLASMA[i].label);
        unit_parse(*column->label.unit ? column->label.unit : "1", &column->unit);
        column->unit.factor *= pow(tau, IPGLASMA[i].eta_indices);
        column->unit_origin = origin_of("from the format");
    }
    table->names_origin = origin_of("from the format");
    snprintf(table->format, sizeof table->format, "an event in IP-Glasma's form");
}

/* u.u = -1 ties u^tau to the other components, which tests the columns, and tau too. */
static bool check_ipglasma(const Table *table, Error *error) {
    const Column *u = &table->columns[COLUMN_U];
    for (int i = 0; i < table->rows; i++) {
        const double eps = table->columns[COLUMN_EPS].values[i];
        double gamma = 1;
        for (int a = 1; a < 4 && !u[a].unusable; a++)
            gamma = hypot(gamma, u[a].values[i] * u[a].unit.factor);
        if (eps < 0)
            return refuse(error, "%s:%d: eps is negative", table->request.name, table->lines[i]);
        if (eps > 0 && !(fabs(u[0].values[i] / gamma - 1) < 0.01))
            return refuse(error,
                          "%s:%d: u^tau is %.6g, but the other components of u give %.6g; check "
                          "the columns%s",
                          table->request.name, table->lines[i], u[0].values[i], gamma,
                          u[3].unusable ? "" : ", and that time.start is the event's tau");
    }
    return true;
}

/* The coordinates are even but for their rounding, which would make the grid miss them. */
static bool even_out_axis(Nodes *nodes, double announced, const char *name, const char *path,
                          Error *error) {
    if (announced > 1 && announced != nodes->count)
        return refuse(error,
                      "%s: the header announces %g values of %s, but the rows have %d; is the file "
                      "cut short?",
                      path, announced, name, nodes->count);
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

static bool parse_ipglasma(const char *text, const InitialSource *source, Table *table, Text *notes,
                           Error *error) {
    static const char *const COUNTS[] = {"xmax", "ymax", "etamax"};
    const char *path = source->path;
    if (!table_parse(text,
                     &(TableRequest){.name = path, .key = "initial.columns", .all_columns = true},
                     table, error))
        return false;
    if (table->count != COUNT_OF(IPGLASMA) && table->count != OLD_COLUMNS)
        return refuse(
            error, "%s has %d columns, but an event of IP-Glasma has %d, or %d in its older form",
            path, table->count, COUNT_OF(IPGLASMA), OLD_COLUMNS);
    table->request = initial_request(source, stated(text, "etamax").value > 1 ? "xyz" : "xy");
    const Remark time = stated(text, "tau");
    table->time = time.value / HBAR_C;
    table->time_origin = time.origin;
    table->traceless = table->count != OLD_COLUMNS;
    const double tau = table->time > 0 ? table->time : source->start;
    if (!(tau > 0))
        return refuse(error, "%s does not state its time; set time.start, as in 0.4*fm", path);
    label_ipglasma(table, tau);
    bool ok = check_ipglasma(table, error) && table_read_names(table, error) &&
              initial_table_arrange(table, notes, error);
    for (int d = 0; ok && d < fewer(table->request.axes, COUNT_OF(COUNTS)); d++)
        ok = even_out_axis(&table->nodes[d], stated(text, COUNTS[d]).value,
                           coordinate_quantities[d].name, path, error);
    return ok;
}

/* KoMPoST's fluid is conformal, which tests that an unnamed table is its tensor. */
static bool check_kompost(const Table *table, Error *error) {
    const Column *diagonal = table->columns + 2;
    double energy = 0, trace = 0;
    for (int i = 0; diagonal->values && i < table->rows; i++) {
        energy += diagonal[0].values[i];
        trace += fabs(diagonal[1].values[i] + diagonal[2].values[i] + diagonal[3].values[i] -
                      diagonal[0].values[i]);
    }
    return trace <= 0.01 * energy ||
           refuse(error, "its third column is not the sum of the next three");
}

/* T^{mu nu} in the orthonormal frame, with the opposite sign off the diagonal. Sixteen columns of
 * diagnostics follow. */
static bool parse_kompost(const char *text, const InitialSource *source, Table *table, Text *notes,
                          Error *error) {
    static const char *const TENSOR[] = {"tt", "xx", "yy", "zz", "tx",
                                         "ty", "tz", "xy", "yz", "xz"};
    Text columns = {0};
    text_append(&columns, "x [fm], y [fm]");
    for (int i = 0; i < KOMPOST_COLUMNS - 2; i++)
        text_append(&columns, i < COUNT_OF(TENSOR) ? ", T%s [GeV/fm^3]" : ", -",
                    TENSOR[i % COUNT_OF(TENSOR)]);
    TableRequest request = initial_request(source, "xy");
    request.key = "the format";
    request.columns = columns.data;
    bool ok = initial_table_parse(text, &request, table, notes, error) &&
              (source->format || check_kompost(table, error));
    table->request.columns = NULL;
    free(columns.data);
    for (int i = 0; ok && i < COUNT_OF(TENSOR); i++)
        table->columns[2 + i].unit.factor *= TENSOR[i][0] == TENSOR[i][1] ? 1 : -1;
    ok = ok && initial_table_arrange(table, notes, error);
    for (int d = 0; ok && d < 2; d++)
        ok = even_out_axis(&table->nodes[d], NAN, coordinate_quantities[d].name, source->path,
                           error);
    snprintf(table->format, sizeof table->format, "KoMPoST's tensor, with its signs");
    return ok || locate(error,
                        "%s is taken for KoMPoST's tensor of %d columns; for another table, set "
                        "initial.columns: ",
                        source->path, KOMPOST_COLUMNS);
}

bool event_parse(const char *text, const InitialSource *source, Table *table, Text *notes,
                 Error *error) {
    const bool glasma = is_ipglasma(text, source);
    if (!glasma && !is_kompost(text, source))
        return parse_trento(text, source, table, notes, error);
    if (has_trento_keys(source))
        return refuse(error,
                      "%s is an event of IP-Glasma or KoMPoST; initial.spacing, quantity and event "
                      "are for TRENTo's",
                      source->path);
    return (glasma ? parse_ipglasma : parse_kompost)(text, source, table, notes, error);
}
