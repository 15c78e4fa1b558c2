#include "tables/event_table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"
#include "base/units.h"
#include "mesh/grid.h"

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

static bool is_ipglasma(const char *text, const InitialSource *source) {
    if (source->format)
        return strcmp(source->format, "ipglasma") == 0;
    return *stated(text, "etamax").label.name && *stated(text, "xmax").label.name;
}

static bool has_trento_keys(const InitialSource *source) {
    return source->spacing > 0 || source->quantity || source->event;
}

bool event_recognise(const char *text, const InitialSource *source) {
    return source->format || has_trento_keys(source) ||
           (text &&
            (is_ipglasma(text, source) || (*stated(text, "npart").label.name &&
                                           *stated(text, "mult").label.name && !source->columns)));
}

/* Neither of TRENTo's forms stores the spacing, but its multiplicity implies one. */
static bool check_trento(Square square, const InitialSource *source, Text *notes, Error *error) {
    const char *path = source->path;
    double sum = 0;
    for (size_t n = 0, size = (size_t)square.size; n < size * size; n++) {
        if (!(square.values[n] >= 0 && isfinite(square.values[n])))
            return refuse(error, "%s: row %zu, column %zu is %g, but a density cannot be", path,
                          n / size + 1, n % size + 1, square.values[n]);
        sum += square.values[n];
    }
    if (sum == 0)
        return refuse(error, "%s: the event is empty: all of its values are zero", path);
    const double implied = sqrt(square.mult / sum);
    if (!(source->spacing > 0) && implied > 0)
        return refuse(
            error,
            "%s is a TRENTo event, which needs initial.spacing; its multiplicity suggests %.6g*fm",
            path, implied);
    if (!(source->spacing > 0))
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
    if (!(source->start > 0))
        return refuse(error,
                      "%s is a TRENTo event, whose values are divided by the time; set time.start, "
                      "as in 0.6*fm",
                      path);
    if (fabs(source->spacing * HBAR_C / implied - 1) > 1e-3)
        text_append(notes,
                    "warning: %s: initial.spacing is %.6g fm, but the event's multiplicity implies "
                    "%.6g*fm\n",
                    path, source->spacing * HBAR_C, implied);
    return true;
}

bool event_of_square(Square square, const InitialSource *source, Table *table, Text *notes,
                     Error *error) {
    *table = (Table){.request = initial_request(source, "xy"),
                     .count = 1,
                     .columns = allocate(1, sizeof(Column)),
                     .time = NAN};
    table->columns->values = square.values;
    if (!check_trento(square, source, notes, error))
        return false;
    table->columns->label = label_parse(source->quantity);
    for (size_t n = 0; n < (size_t)square.size * (size_t)square.size; n++)
        square.values[n] *= HBAR_C * HBAR_C / source->start;
    for (int d = 0; d < 2; d++) {
        table->nodes[d] =
            (Nodes){.count = square.size, .x = allocate((size_t)square.size, sizeof(double))};
        for (int i = 0; i < square.size; i++)
            table->nodes[d].x[i] = (i - (square.size - 1) / 2.0) * source->spacing;
    }
    return table_read_names(table, error);
}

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
    if (table->rows != table->count || table->rows < 2)
        return refuse(
            error, "%s: a TRENTo event is a square of numbers, but this has %d rows of %d; %s",
            path, table->rows, table->count,
            table->rows < table->count ? "is it cut short?"
                                       : "a text file must hold one event, and nothing else");
    if (table->named)
        return refuse(error, "%s has a header of columns, which a TRENTo event has not", path);
    const size_t size = (size_t)table->rows;
    const Square square = {table->rows, allocate(size * size, sizeof(double)),
                           stated(text, "mult").value};
    for (size_t n = 0; n < size * size; n++)
        square.values[n] = table->columns[n % size].values[n / size];
    table_free(table);
    return event_of_square(square, source, table, notes, error);
}

/* The components with a time index follow from the others, since the stress is transverse to u.
 * Each index eta takes a factor of tau, in fm, on the way to the orthonormal frame. */
static const struct {
    const char *name;
    double unit; /* in powers of GeV */
    int eta_indices;
} IPGLASMA[] = {
#define FM4 (HBAR_C * HBAR_C * HBAR_C * HBAR_C)
    {"z", 1, 0},          {"x", 1 / HBAR_C, 0},
    {"y", 1 / HBAR_C, 0}, {"eps", HBAR_C *HBAR_C *HBAR_C, 0},
    {"", 1, 0},           {"ux", 1, 0},
    {"uy", 1, 0},         {"uz", 1, 1},
    {"", 0, 0},           {"", 0, 0},
    {"", 0, 0},           {"", 0, 0},
    {"pi_xx", FM4, 0},    {"pi_xy", FM4, 0},
    {"pi_xz", FM4, 1},    {"pi_yy", FM4, 0},
    {"pi_yz", FM4, 1},    {"pi_zz", FM4, 2}};
#undef FM4
enum { COLUMN_EPS = 3, COLUMN_U, OLD_COLUMNS_USED = 7, OLD_COLUMNS = 11 };

/* A component along eta that is zero throughout is left out, so that the run need not evolve it. */
static void label_ipglasma(Table *table, double tau) {
    for (int i = 0; i < table->count; i++) {
        Column *column = &table->columns[i];
        bool needed = IPGLASMA[i].eta_indices != 1;
        for (int row = 0; row < table->rows; row++)
            needed |= column->values[row] != 0;
        column->unusable = !needed || (table->count == OLD_COLUMNS && i >= OLD_COLUMNS_USED);
        column->label = label_parse(IPGLASMA[i].name);
        column->unit.factor = IPGLASMA[i].unit * pow(tau * HBAR_C, IPGLASMA[i].eta_indices);
    }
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
static bool check_ipglasma_axis(Nodes *nodes, double announced, const char *name, const char *path,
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
    if (has_trento_keys(source))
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
    table->request = initial_request(source, stated(text, "etamax").value > 1 ? "xyz" : "xy");
    table->time = stated(text, "tau").value / HBAR_C;
    table->traceless = table->count != OLD_COLUMNS;
    const double tau = table->time > 0 ? table->time : source->start;
    if (!(tau > 0))
        return refuse(error, "%s does not state its time; set time.start, as in 0.4*fm", path);
    label_ipglasma(table, tau);
    bool ok = check_ipglasma(table, error) && table_read_names(table, error) &&
              initial_table_arrange(table, notes, error);
    for (int d = 0; ok && d < table->request.axes; d++)
        ok = check_ipglasma_axis(&table->nodes[d], stated(text, COUNTS[d]).value,
                                 coordinate_quantities[d].name, path, error);
    return ok;
}

bool event_parse(const char *text, const InitialSource *source, Table *table, Text *notes,
                 Error *error) {
    return (is_ipglasma(text, source) ? parse_ipglasma : parse_trento)(text, source, table, notes,
                                                                       error);
}
