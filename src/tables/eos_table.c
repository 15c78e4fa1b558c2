#include "tables/eos_table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "tables/eos_diagnosis.h"
#include "tables/eos_inference.h"
#include "tables/table.h"
#include "tables/text_file.h"

/* The first three make the equation of state. The next two can stand in for eps or P, and the last
 * two must be zero. */
static const Input QUANTITIES[] = {
    {TEMPERATURE_NAMES},
    {ENERGY_DENSITY_NAMES},
    {"P", 4, .aliases = {"pres", "press", "pressure"}},
    {ENTROPY_DENSITY_NAMES, .optional = true},
    {"I", 4, .optional = true,
     .aliases = {"e3p", "eps3p", "epsilon3p", "trace", "traceanomaly", "interactionmeasure"}},
    {"muB", ANY_POWER, .optional = true,
     .aliases = {"mu", "muBT", u8"\u03BCB", u8"\u03BC", "chemicalpotential"}},
    {"nB", ANY_POWER, .optional = true, .aliases = {"rhoB", "baryondensity"}},
    {0}};
enum { NEEDED = 3, FIRST_CHARGE = 5, MIN_ROWS = 4 };

static const double GOOD_DEPARTURE = 0.01, MAX_DEPARTURE = 0.1;
static const double ROUND_OFF = 1e-12;

typedef struct {
    double size, T;
    const char *quantity;
    int line;
} Departure;

/* Gives a column the unit in a key, with which its header must agree. */
static bool apply_unit(Column *column, const char *key, const char *value, Error *error) {
    Unit unit;
    int dimension = column->quantity->power;
    if (value && (!unit_parse(value, &unit) || unit.dimension != dimension))
        return refuse(error, "%s is '%s', not a unit such as %s", key, value,
                      dimension == 1 ? "MeV or GeV" : "GeV/fm^3, MeV/fm^3 or GeV^4");
    if (!*column->label.unit)
        return column_state_unit(column, value ? value : "", key, error);
    if (!unit_parse(column->label.unit, &column->unit) || column->unit.dimension != dimension)
        return refuse(error, "'%s' is not a unit of %s", column->label.unit,
                      column->quantity->name);
    return !value || unit_equals(unit, column->unit) ||
           refuse(error, "%s is %s, but the table gives %s in %s", key, value,
                  column->quantity->name, column->label.unit);
}

/* Turns a column of s = (eps + P)/T or of I = eps - 3 P into whichever of eps and P is missing.
 * That takes the units of all three, since they cannot be inferred one by one. */
static void derive_missing(Table *table, EosTableLayout layout, Text *report) {
    Column *T = table_find(table, "T"), *eps = table_find(table, "eps"),
           *P = table_find(table, "P");
    Column *given = eps ? eps : P, *s = table_find(table, "s"),
           *other = s ? s : table_find(table, "I");
    Unit temperature;
    if (!T || !given || (eps && P) || !other || !*given->label.unit || !*other->label.unit ||
        !unit_parse(*T->label.unit || !layout.temperature_unit ? T->label.unit
                                                               : layout.temperature_unit,
                    &temperature))
        return;
    for (int i = 0; i < table->rows; i++) {
        double t = T->values[i] * temperature.factor, unit = unit_at(given->unit, t);
        double known = given->values[i] * unit, sum = other->values[i] * unit_at(other->unit, t);
        double missing = s ? t * sum - known : P ? sum + 3 * known : (known - sum) / 3;
        other->values[i] = isfinite(missing / unit) ? missing / unit : 0;
    }
    text_append(report, "note: %s: %s is derived from %s and %s\n", table->request.name,
                P ? "eps" : "P", given->quantity->name, other->label.name);
    other->quantity = request_quantity(&table->request, P ? "eps" : "P");
    other->unit = given->unit;
    other->unit_origin = origin_of("derived");
    memcpy(other->label.unit, given->label.unit, sizeof other->label.unit);
}

static bool find_columns(Table *table, Error *error) {
    if (!table->named)
        return eos_infer_columns(table, error) || locate(error, "%s: ", table->request.name);
    for (int i = 0; i < NEEDED; i++)
        if (!table_find(table, QUANTITIES[i].name))
            return table_refuse_missing(table, QUANTITIES[i].name, error);
    return true;
}

static bool find_units(Table *table, EosTableLayout layout, Error *error) {
    Column *T = table_find(table, "T"), *eps = table_find(table, "eps"),
           *P = table_find(table, "P");
    return apply_unit(T, "eos.temperature_unit", layout.temperature_unit, error) &&
           apply_unit(eps, "eos.density_unit", layout.density_unit, error) &&
           apply_unit(P, "eos.density_unit", layout.density_unit, error) &&
           eos_infer_units(table, error);
}

static bool is_positive(EosRows rows, int i) {
    return rows.T[i] > 0 && rows.eps[i] > 0 && rows.P[i] > 0;
}

static EosRows rows_from(const Table *table, int first) {
    return (EosRows){table->rows - first, table_find(table, "T")->values + first,
                     table_find(table, "eps")->values + first,
                     table_find(table, "P")->values + first, table->lines + first};
}

/* Leaves out the rows of zeros with which tables often start. */
static bool select_rows(const Table *table, const char *name, EosRows *rows, Error *error) {
    EosRows all = rows_from(table, 0);
    int first = 0;
    while (first < all.count && !is_positive(all, first))
        first++;
    for (int i = first; i < all.count; i++)
        if (!is_positive(all, i))
            return refuse(error, "%s:%d: T, eps and P must be positive", name, all.lines[i]);
    *rows = rows_from(table, first);
    return rows->count >= 2 ||
           refuse(error, "%s: fewer than two rows have positive T, eps and P", name);
}

static Departure largest_departure(const Eos *eos, EosRows rows) {
    Departure largest = {0, rows.T[0], "eps", rows.lines[0]};
    for (int i = 0; i < rows.count; i++) {
        Thermodynamics fit = eos_state(eos, BY_TEMPERATURE, rows.T[i]);
        double in_eps = fabs(fit.eps / rows.eps[i] - 1), in_P = fabs(fit.P / rows.P[i] - 1);
        if (!(fmax(in_eps, in_P) <= largest.size))
            largest = (Departure){fmax(in_eps, in_P), rows.T[i], in_P > in_eps ? "P" : "eps",
                                  rows.lines[i]};
    }
    return largest;
}

static Eos *fit(EosRows rows, const char *name, Departure *departure, Error *error) {
    Eos *eos = eos_tabulated(rows.count, rows.T, rows.eps, rows.P, error);
    if (!eos) {
        error_prepend(error, "%s: ", name);
        return NULL;
    }
    *departure = largest_departure(eos, rows);
    if (departure->size <= MAX_DEPARTURE)
        return eos;
    error_set(error, STATUS_BAD_INPUT,
              "%s:%d: %s at T = %.4g GeV is %.3g%% off the smooth curve that obeys dP/dT = "
              "(eps + P)/T, over the limit of %g%%; check the row, eos.columns and the units, and "
              "that the table is at zero chemical potential",
              name, departure->line, departure->quantity, departure->T, 100 * departure->size,
              100 * MAX_DEPARTURE);
    eos_free(eos);
    return NULL;
}

static bool fits_from(const Table *table, int first) {
    Departure departure;
    Error ignored;
    Eos *eos = table->rows - first < MIN_ROWS
                   ? NULL
                   : fit(rows_from(table, first), "", &departure, &ignored);
    eos_free(eos);
    return eos;
}

static bool is_conformal(const Eos *eos) {
    return eos && eos_state(eos, BY_TEMPERATURE, eos_rows(eos).low).cs2 == 1.0 / 3;
}

/* Coarse rows may be short but exact. They are given up only if they spoil the fit, or hide that
 * the table is conformal. */
static Eos *fit_best(const Table *table, int coarse, const char *name, EosRows *rows,
                     Departure *departure, Error *error) {
    Eos *eos = fit(*rows, name, departure, error);
    EosRows fine = rows_from(table, coarse);
    if (fine.count >= rows->count || fine.count < MIN_ROWS)
        return eos;
    Departure without = {0};
    Eos *other = fit(fine, name, &without, error);
    bool keep =
        eos && departure->size <= GOOD_DEPARTURE && (is_conformal(eos) || !is_conformal(other));
    eos_free(keep ? other : eos);
    if (keep)
        return eos;
    *rows = fine;
    *departure = without;
    return other;
}

/* A failed fit shows where it strays, which need not be the cause: P is integrated from the first
 * row, and a jump makes the fit ring. A jump that the fit survives gets a warning. */
static void diagnose(const Table *table, EosRows rows, bool fitted, const char *name, Text *report,
                     Error *error) {
    Text jump = {0};
    if (!eos_has_first_order_transition(rows, &jump)) {
        if (!fitted && fits_from(table, table->rows - rows.count + 1))
            error_set(
                error, STATUS_BAD_INPUT,
                "%s:%d: the row at T = %.4g GeV does not obey dP/dT = (eps + P)/T together with "
                "the hotter ones, which agree with each other; mend it or remove it",
                name, rows.lines[0], rows.T[0]);
    } else if (fitted) {
        text_append(report, "warning: %s: %s; it is smoothed into a crossover\n", name, jump.data);
    } else {
        error_set(error, STATUS_BAD_INPUT,
                  "%s: %s; the fluid needs cs2 > 0 everywhere, so smooth the jump into a crossover",
                  name, jump.data);
    }
    free(jump.data);
}

/* Of a table in T and a chemical potential or a density, keeps the rows at which that is zero.
 * Returns its column if there are no such rows. */
static const Column *keep_neutral_rows(Table *table, const char *name, Text *report) {
    for (int q = FIRST_CHARGE; QUANTITIES[q].name; q++) {
        const Column *column = table_find(table, QUANTITIES[q].name);
        if (!column)
            continue;
        int *neutral = allocate((size_t)table->rows, sizeof *neutral), count = 0;
        for (int i = 0; i < table->rows; i++)
            if (!(fabs(column->values[i]) > ROUND_OFF))
                neutral[count++] = i;
        if (count >= MIN_ROWS && count < table->rows) {
            text_append(report, "note: %s: only the %d of its %d rows with %s = 0 are used\n", name,
                        count, table->rows, column->label.name);
            table_select(table, neutral, count);
        }
        free(neutral);
        if (count < table->rows)
            return column;
    }
    return NULL;
}

static Eos *interpret(Table *table, EosTableLayout layout, Text *report, Error *error) {
    derive_missing(table, layout, report);
    if (!find_columns(table, error) || !table_orient(table, table_find(table, "T"), error) ||
        !(find_units(table, layout, error) || locate(error, "%s: ", table->request.name)))
        return NULL;
    int coarse = eos_coarse_rows(table->rows, table_find(table, "P")->values);
    EosRows rows;
    if (!table_convert(table, error) || !select_rows(table, table->request.name, &rows, error))
        return NULL;
    Departure departure;
    Eos *eos = fit_best(table, coarse, table->request.name, &rows, &departure, error);
    diagnose(table, rows, eos, table->request.name, report, error);
    if (!eos)
        return NULL;
    text_append(report, "%s is read as an equation of state", table->request.name);
    table_describe(table, report);
    text_append(
        report,
        "\n%d of %d rows, from T = %.6g to %.6g GeV; the largest departure from them is %.2g%%, "
        "in %s at T = %.4g GeV\n",
        rows.count, table->rows, rows.T[0], rows.T[rows.count - 1], 100 * departure.size,
        departure.quantity, departure.T);
    return eos;
}

/* Rows at a constant muB/T obey the same identity as neutral ones, so they can be fitted. */
static Eos *interpret_neutral(Table *table, EosTableLayout layout, Text *report, Error *error) {
    const Column *charge = keep_neutral_rows(table, table->request.name, report);
    Eos *eos = interpret(table, layout, report, error);
    if (charge && eos)
        text_append(
            report,
            "warning: %s: its column %s is not zero, but the fluid has no conserved charge: "
            "the rows are taken as an equation of state at zero chemical potential\n",
            table->request.name, charge->label.name);
    else if (charge)
        error_prepend(error,
                      "%s: its column %s is not zero, but the fluid needs a table at zero "
                      "chemical potential. As it stands: ",
                      table->request.name, charge->label.name);
    return eos;
}

/* A row of MUSIC's binary table: eps and P in GeV/fm^3, s in fm^-3 and T in GeV. */
typedef struct {
    double eps, P, s, T;
} MusicRow;

static MusicRow music_row(const Text *bytes, size_t i) {
    MusicRow row;
    memcpy(&row, bytes->data + i * sizeof row, sizeof row);
    return row;
}

/* The table has no signature, but no other bytes obey T s = eps + P in row after row. */
static bool is_music_binary(const Text *bytes) {
    bool obeys = bytes->length >= MIN_ROWS * sizeof(MusicRow);
    for (size_t i = 1; obeys && i < MIN_ROWS; i++) {
        MusicRow row = music_row(bytes, i);
        obeys = fabs(row.T * row.s / (row.eps + row.P) - 1) < 0.01;
    }
    return obeys;
}

static const char MUSIC_HEADER[] = "eps[GeV/fm^3] P[GeV/fm^3] s[fm^-3] T[GeV]\n";

/* The column of s is left blank: it is not used, and checkpoints keep this text. */
static char *music_as_text(const Text *bytes, const char *path, Error *error) {
    if (bytes->length % sizeof(MusicRow)) {
        error_set(error, STATUS_BAD_INPUT,
                  "%s is a binary table of MUSIC's, but it ends within a row: it is cut short",
                  path);
        return NULL;
    }
    Text text = {0};
    text_append(&text, "%s", MUSIC_HEADER);
    for (size_t i = 0; i < bytes->length / sizeof(MusicRow); i++) {
        MusicRow row = music_row(bytes, i);
        text_append(&text, "%.12g %.12g - %.12g\n", row.eps, row.P, row.T);
    }
    return text.data;
}

char *eos_table_read(const char *path, Error *error) {
    Text bytes = {0};
    char *text = NULL;
    if (bytes_read(path, MAX_TABLE_BYTES, &bytes, error))
        text = is_music_binary(&bytes) ? music_as_text(&bytes, path, error)
                                       : text_of_bytes(&bytes, path, error);
    free(bytes.data);
    return text;
}

/* That header is ours, and not the file's. */
static void credit_music(Table *table) {
    table->names_origin = origin_of("from MUSIC's layout");
    for (int i = 0; i < table->count; i++)
        table->columns[i].unit_origin = table->names_origin;
}

Eos *eos_table_parse(const char *text, const char *name, EosTableLayout layout, Text *report,
                     Error *error) {
    TableRequest request = {.name = name, .key = "eos.columns", .columns = layout.columns};
    request_add(&request, QUANTITIES);
    Table table;
    const bool parsed = table_parse(text, &request, &table, error);
    if (parsed && !layout.columns && strncmp(text, MUSIC_HEADER, strlen(MUSIC_HEADER)) == 0)
        credit_music(&table);
    Eos *eos = parsed ? interpret_neutral(&table, layout, report, error) : NULL;
    table_free(&table);
    return eos;
}
