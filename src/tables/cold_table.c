#include "tables/cold_table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"
#include "base/units.h"
#include "eos/cold.h"
#include "tables/table.h"
#include "tables/table_row.h"

static const double LIGHT_SPEED = 2.99792458e10;  /* in cm/s */
static const double MEV_PER_FM3 = 1.602176634e33; /* in dyn/cm^2 */
static const double ATOMIC_MASS = 1.66053907e-24; /* in g */
static const double CUBIC_FM = 1e-39;             /* in cm^3 */
enum { MOST_IN_HEAD = 3, LEAST_ROWS = 4, THERMO_COLUMNS = 10, ALL_HEAD = MAX_TABLE_BYTES };

/* Rows of numbers, and the numbers that stand above them. */
typedef struct {
    Table table;
    int heads;
    double *head;
} Sheet;

static void sheet_free(Sheet *sheet) {
    table_free(&sheet->table);
    free(sheet->head);
}

/* How many numbers a line starts with, whatever separates them. */
static int leading_numbers(const char *line, TableRow *row, double *values) {
    int most = 0;
    for (Separator separator = 0; separator < SEPARATORS; separator++) {
        double found[MOST_IN_HEAD + 1];
        int count = 0;
        row_split(row, line, separator);
        while (count < row->count && count <= MOST_IN_HEAD &&
               cell_number(row->cells[count], &found[count]))
            count++;
        if (count > most)
            memcpy(values, found, (size_t)(most = count) * sizeof *found);
        if (count > 1)
            break;
    }
    return most;
}

/* Takes up to `wanted` numbers as the head. Only the rows go on to the shared parser: the remarks
 * of these layouts are not to be trusted, and name too few columns. */
static char *behead(Lines *lines, int wanted, Sheet *sheet) {
    TableRow *row = allocate(1, sizeof *row);
    Text body = {0};
    bool begun = false;
    while (lines_next(lines)) {
        double values[MOST_IN_HEAD + 1];
        const int count = line_comment(lines->line) ? 0 : leading_numbers(lines->line, row, values);
        begun |= count > 0 && sheet->heads + count > wanted;
        for (int i = 0; !begun && i < count; i++) {
            sheet->head = reallocate(sheet->head, (size_t)sheet->heads + 1, sizeof *sheet->head);
            sheet->head[sheet->heads++] = values[i];
        }
        text_append(&body, "%s\n", begun ? lines->line : "");
    }
    free(row);
    return body.data;
}

/* With ALL_HEAD it is a list of numbers, and has no rows. Free the sheet whatever the result. */
static bool sheet_read(const char *path, int heads, Sheet *sheet, Error *error) {
    *sheet = (Sheet){0};
    Lines *lines = allocate(1, sizeof *lines);
    char *text = text_file_read(path, MAX_TABLE_BYTES, error);
    bool ok = text && lines_open(lines, text, path, error);
    char *body = ok ? behead(lines, heads, sheet) : NULL;
    const TableRequest request = {.name = path, .key = "eos.file", .all_columns = true};
    ok = ok && (heads == ALL_HEAD || table_parse(body ? body : "", &request, &sheet->table, error));
    free(body);
    free(text);
    free(lines);
    return ok;
}

static double *column(const Sheet *sheet, int c) {
    return sheet->table.columns[c].values;
}

static bool check_count(const char *name, double announced, int rows, Error *error) {
    return rows == announced ||
           refuse(error, "%s: its head announces %g rows, but it has %d", name, announced, rows);
}

/* The columns of eps in g/cm^3 and of P in dyn/cm^2. */
typedef struct {
    const char *layout;
    double *eps, *P;
} Choice;

/* Both layouts start with four columns. In only one of them is eps / n the mass of a nucleon. */
static bool choose_columns(const Sheet *sheet, Choice *choice, Error *error) {
    const int i = sheet->table.rows / 2;
    if (sheet->heads > 0 &&
        !check_count(sheet->table.request.name, sheet->head[0], sheet->table.rows, error))
        return false;
    if (sheet->table.count >= 4) {
        const double lorene = column(sheet, 2)[i] * CUBIC_FM / column(sheet, 1)[i] / ATOMIC_MASS;
        const double rns = column(sheet, 0)[i] / column(sheet, 3)[i] / ATOMIC_MASS;
        *choice = lorene > 0.5 && lorene < 10
                      ? (Choice){"LORENE", column(sheet, 2), column(sheet, 3)}
                  : rns > 0.5 && rns < 10 ? (Choice){"RNS", column(sheet, 0), column(sheet, 1)}
                                          : (Choice){0};
    }
    return choice->layout ||
           refuse(error,
                  "%s: its %d columns are neither LORENE's (an index, n in fm^-3, eps in g/cm^3, P "
                  "in dyn/cm^2) nor RNS's (eps, P, the enthalpy, n in cm^-3); of CompOSE's files, "
                  "name the one that ends in .thermo",
                  sheet->table.request.name, sheet->table.count);
}

/* The .nb has its first and last index, and then n in fm^-3. A row has the indices of T, n and the
 * charge; P / n in MeV; and last eps / (n m_n) - 1. */
static bool convert_thermo(const Sheet *thermo, const Sheet *nb, Choice *choice, Error *error) {
    const char *name = thermo->table.request.name;
    if (thermo->heads < MOST_IN_HEAD || thermo->table.count < THERMO_COLUMNS)
        return refuse(error,
                      "%s: expected m_n, m_p and a flag, and then rows of %d numbers or more", name,
                      THERMO_COLUMNS);
    const int count = nb->heads - 2;
    *choice = (Choice){"CompOSE", column(thermo, THERMO_COLUMNS - 1), column(thermo, 3)};
    for (int i = 0; i < thermo->table.rows; i++) {
        if (column(thermo, 0)[i] != *column(thermo, 0) ||
            column(thermo, 2)[i] != *column(thermo, 2))
            return refuse(error,
                          "%s:%d: the table has several temperatures or charge fractions, but a "
                          "star needs one of cold matter in beta equilibrium",
                          name, thermo->table.lines[i]);
        if (i >= count || column(thermo, 1)[i] != nb->head[0] + i)
            return refuse(error, "%s:%d: its index of n is not the next one of the .nb", name,
                          thermo->table.lines[i]);
        const double n = nb->head[2 + i] * MEV_PER_FM3;
        choice->P[i] *= n;
        choice->eps[i] = (1 + choice->eps[i]) * n * thermo->head[0] / square(LIGHT_SPEED);
    }
    return thermo->table.rows == count ||
           refuse(error, "%s has %d rows, but its .nb has %d", name, thermo->table.rows, count);
}

static bool add_densities(const Sheet *thermo, int stem, Choice *choice, Error *error) {
    char *path = string_format("%.*s.nb", stem, thermo->table.request.name);
    Sheet nb;
    const bool ok = sheet_read(path, ALL_HEAD, &nb, error) &&
                    (nb.heads > 2 || refuse(error, "%s has no densities", path)) &&
                    check_count(path, nb.head[1] - nb.head[0] + 1, nb.heads - 2, error) &&
                    convert_thermo(thermo, &nb, choice, error);
    sheet_free(&nb);
    free(path);
    return ok;
}

/* Rows of zeros at the start are left out. So are those within a phase transition, such as many
 * tables have where the crust meets the core: there P stays as it is, or falls a little. */
static bool write_rows(const Table *table, Choice c, Text *text, Error *error) {
    const double plateau = 0.99;
    const char *name = table->request.name;
    int first = 0, flat = 0;
    while (first < table->rows && !(c.eps[first] > 0 && c.P[first] > 0))
        first++;
    Text rows = {0};
    for (int i = first, last = first; i < table->rows; i++) {
        if (i > first && !(c.eps[i] > c.eps[i - 1] && c.P[i] > plateau * c.P[last])) {
            free(rows.data);
            return refuse(error, "%s:%d: eps and P must both rise from row to row", name,
                          table->lines[i]);
        }
        flat += i > first && c.P[i] <= c.P[last];
        last = c.P[i] > c.P[last] ? i : last;
        if (last == i)
            text_append(&rows, "%.17g %.17g\n", c.eps[i] * G_PER_CM3,
                        c.P[i] * G_PER_CM3 / square(LIGHT_SPEED));
    }
    text_append(text, "# %s%s\n%s", c.layout,
                flat ? ", with a phase transition smoothed into a crossover" : "",
                rows.data ? rows.data : "");
    free(rows.data);
    if (table->rows - first - flat < LEAST_ROWS)
        return refuse(error, "%s: fewer than %d rows have positive eps and P", name, LEAST_ROWS);
    return c.P[first + 1] / c.P[first] > pow(c.eps[first + 1] / c.eps[first], 1.2) ||
           refuse(error,
                  "%s:%d: from this row to the next P rises more slowly than eps^(6/5), so the "
                  "matter cannot be continued to a surface",
                  name, table->lines[first]);
}

char *cold_table_read(const char *path, Error *error) {
    const char *dot = strrchr(path, '.');
    const bool is_compose = dot && strcasecmp(dot, ".thermo") == 0;
    if (dot && strcasecmp(dot, ".nb") == 0) {
        error_set(error, STATUS_BAD_INPUT, "of CompOSE's files, name the one that ends in .thermo");
        return NULL;
    }
    Sheet sheet;
    Choice choice = {0};
    Text text = {0};
    const bool ok = sheet_read(path, is_compose ? MOST_IN_HEAD : 1, &sheet, error) &&
                    (is_compose ? add_densities(&sheet, (int)(dot - path), &choice, error)
                                : choose_columns(&sheet, &choice, error)) &&
                    write_rows(&sheet.table, choice, &text, error);
    sheet_free(&sheet);
    if (!ok)
        free(text.data);
    return ok ? text.data : NULL;
}

Eos *cold_table_parse(const char *text, const char *name, Text *report, Error *error) {
    const TableRequest request = {.name = name, .key = "eos.file", .all_columns = true};
    Table table;
    Eos *eos = NULL;
    if (table_parse(text, &request, &table, error)) {
        const double *eps = table.columns[0].values;
        eos = eos_cold_table(table.rows, eps, table.columns[1].values);
        text_append(report,
                    "%s is read in the layout of %.*s: %d rows, from eps = %.4g to %.4g g/cm^3\n",
                    name, (int)strcspn(text + 2, "\n"), text + 2, table.rows, eps[0] / G_PER_CM3,
                    eps[table.rows - 1] / G_PER_CM3);
    }
    table_free(&table);
    return eos;
}
