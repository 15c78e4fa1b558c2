#include "tables/eos_table.h"

#include <math.h>
#include <stdio.h>

#include "base/allocate.h"
#include "tables/eos_inference.h"
#include "tables/table.h"

static const char *const QUANTITIES[] = {"T", "eps", "P"};
static const double GOOD_DEPARTURE = 0.01, MAX_DEPARTURE = 0.1;

/* The rows that are fitted, in powers of GeV. */
typedef struct {
    int count;
    const double *T, *eps, *P;
    const int *lines;
} Rows;

typedef struct {
    double size, T;
    const char *quantity;
    int line;
} Departure;

/* Gives a column the unit in a key, with which its header must agree. */
static bool apply_unit(Column *column, const char *key, const char *value, Error *error) {
    Unit unit;
    int dimension = quantity_dimension(column->quantity);
    if (value && (!unit_parse(value, &unit) || unit.dimension != dimension))
        return refuse(error, "%s is '%s', not a unit such as %s", key, value,
                      dimension == 1 ? "MeV or GeV" : "GeV/fm^3, MeV/fm^3 or GeV^4");
    if (!*column->label.unit) {
        snprintf(column->label.unit, sizeof column->label.unit, "%s", value ? value : "");
        return true;
    }
    if (!unit_parse(column->label.unit, &column->unit) || column->unit.dimension != dimension)
        return refuse(error, "'%s' is not a unit of %s", column->label.unit, column->quantity);
    return !value || unit_equals(unit, column->unit) ||
           refuse(error, "%s is %s, but the table gives %s in %s", key, value, column->quantity,
                  column->label.unit);
}

static bool find_columns(Table *table, const TableRequest *request, Error *error) {
    if (!table->named)
        return eos_infer_columns(table, error) || locate(error, "%s: ", request->name);
    for (int i = 0; i < COUNT_OF(QUANTITIES); i++)
        if (!table_find(table, QUANTITIES[i]))
            return table_refuse_missing(table, request, QUANTITIES[i], error);
    return true;
}

static bool find_units(Table *table, EosTableLayout layout, bool *inferred, Error *error) {
    Column *T = table_find(table, "T"), *eps = table_find(table, "eps"),
           *P = table_find(table, "P");
    if (!apply_unit(T, "eos.temperature_unit", layout.temperature_unit, error) ||
        !apply_unit(eps, "eos.density_unit", layout.density_unit, error) ||
        !apply_unit(P, "eos.density_unit", layout.density_unit, error))
        return false;
    *inferred = !*T->label.unit || (!*eps->label.unit && !*P->label.unit);
    return eos_infer_units(table, error);
}

static bool is_positive(Rows rows, int i) {
    return rows.T[i] > 0 && rows.eps[i] > 0 && rows.P[i] > 0;
}

static Rows rows_from(const Table *table, int first) {
    return (Rows){table->rows - first, table_find(table, "T")->values + first,
                  table_find(table, "eps")->values + first, table_find(table, "P")->values + first,
                  table->lines + first};
}

/* Leaves out the rows of zeros with which tables often start. */
static bool select_rows(const Table *table, const char *name, Rows *rows, Error *error) {
    Rows all = rows_from(table, 0);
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

static bool are_multiples(const double *values, int count, double step) {
    for (int i = 0; i < count; i++)
        if (fabs(remainder(values[i], step)) > 1e-6 * step + 1e-15 * fabs(values[i]))
            return false;
    return true;
}

/* How many of the first rows give P to less than three digits, in a table with fixed decimals. */
static int count_coarse_rows(const Table *table) {
    const double *P = table_find(table, "P")->values;
    int decimals = 1, count = 0;
    while (decimals < 30 && !are_multiples(P, table->rows, pow(10, -decimals)))
        decimals++;
    while (count < table->rows && P[count] < 99.5 * pow(10, -decimals))
        count++;
    return count;
}

static Departure largest_departure(const Eos *eos, Rows rows) {
    Departure largest = {0, rows.T[0], "eps", rows.lines[0]};
    for (int i = 0; i < rows.count; i++) {
        Thermodynamics fit = eos_at(eos, rows.T[i]);
        double in_eps = fabs(fit.eps / rows.eps[i] - 1), in_P = fabs(fit.P / rows.P[i] - 1);
        if (!(fmax(in_eps, in_P) <= largest.size))
            largest = (Departure){fmax(in_eps, in_P), rows.T[i], in_P > in_eps ? "P" : "eps",
                                  rows.lines[i]};
    }
    return largest;
}

static Eos *fit(Rows rows, const char *name, Departure *departure, Error *error) {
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

static void describe_columns(const Table *table, bool inferred_units, Text *report) {
    for (int i = 0; i < COUNT_OF(QUANTITIES); i++) {
        const Column *column = table_find(table, QUANTITIES[i]);
        text_append(report, "%s%s in %s from column %d", i ? ", " : "", column->quantity,
                    column->label.unit, (int)(column - table->columns) + 1);
    }
    if (!table->named || inferred_units)
        text_append(report, " (%s inferred from the values)",
                    table->named     ? "units"
                    : inferred_units ? "columns and units"
                                     : "columns");
}

/* Gives up the coarse rows only if they spoil the fit: they may be short but exact. */
static Eos *fit_best(const Table *table, int coarse, const char *name, Rows *rows,
                     Departure *departure, Error *error) {
    Eos *eos = fit(*rows, name, departure, error);
    Rows fine = rows_from(table, coarse);
    if ((eos && departure->size <= GOOD_DEPARTURE) || fine.count >= rows->count || fine.count < 4)
        return eos;
    eos_free(eos);
    *rows = fine;
    return fit(fine, name, departure, error);
}

static Eos *interpret(Table *table, const TableRequest *request, EosTableLayout layout,
                      Text *report, Error *error) {
    bool inferred_units = false;
    if (!find_columns(table, request, error) ||
        !table_orient(table, request, table_find(table, "T"), true, error) ||
        !(find_units(table, layout, &inferred_units, error) ||
          locate(error, "%s: ", request->name)))
        return NULL;
    int coarse = count_coarse_rows(table);
    Rows rows;
    if (!table_convert(table, request, error) || !select_rows(table, request->name, &rows, error))
        return NULL;
    Departure departure;
    Eos *eos = fit_best(table, coarse, request->name, &rows, &departure, error);
    if (!eos)
        return NULL;
    text_append(report, "%s: ", request->name);
    describe_columns(table, inferred_units, report);
    text_append(
        report,
        "\n%d of %d rows, from T = %.6g to %.6g GeV; the largest departure from them is %.2g%%, "
        "in %s at T = %.4g GeV\n",
        rows.count, table->rows, rows.T[0], rows.T[rows.count - 1], 100 * departure.size,
        departure.quantity, departure.T);
    return eos;
}

Eos *eos_table_parse(const char *text, const char *name, EosTableLayout layout, Text *report,
                     Error *error) {
    TableRequest request = {.name = name,
                            .quantities = QUANTITIES,
                            .quantity_count = COUNT_OF(QUANTITIES),
                            .key = "eos.columns",
                            .columns = layout.columns};
    Table table;
    Eos *eos = NULL;
    if (table_parse(text, &request, &table, error))
        eos = interpret(&table, &request, layout, report, error);
    table_free(&table);
    return eos;
}
