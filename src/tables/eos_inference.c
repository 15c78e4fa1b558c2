#include "tables/eos_inference.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/allocate.h"

enum { MAX_INFERRED_COLUMNS = 16, SAMPLES = 64 };

/* Whether most pairs of rows obey dP = (eps + P) d(ln T), which holds in any units. Between the two
 * rows eps + P is taken to be a power of T. */
static bool is_thermodynamic(int rows, const double *T, const double *eps, const double *P) {
    const double tolerance = 0.03;
    int stride = rows / SAMPLES + 1, tried = 0, obeyed = 0;
    for (int a = 0, b = stride; b < rows; a = b, b += stride) {
        double w_a = eps[a] + P[a], w_b = eps[b] + P[b];
        double rise = (w_b - w_a) / log(w_b / w_a) * log(T[b] / T[a]);
        tried++;
        obeyed += fabs(rise / (P[b] - P[a]) - 1) < tolerance && P[b] <= eps[b];
    }
    return tried >= 3 && 4 * obeyed >= 3 * tried;
}

bool eos_infer_columns(Table *table, Error *error) {
    Column *columns = table->columns;
    int count = table->count <= MAX_INFERRED_COLUMNS ? table->count : 0;
    int readings = 0, T = 0, eps = 0, P = 0;
    for (int i = 0; i < count; i++)
        for (int j = 0; j < count; j++)
            for (int k = 0; k < count; k++)
                if (i != j && j != k && k != i &&
                    is_thermodynamic(table->rows, columns[i].values, columns[j].values,
                                     columns[k].values))
                    readings++, T = i, eps = j, P = k;
    if (readings != 1)
        return refuse(error,
                      "no header names the %d columns, and %s of T, eps and P among them obeys "
                      "dP/dT = (eps + P)/T; name them in order, as in eos.columns = eps, P, -, T",
                      table->count, readings ? "more than one choice" : "no choice");
    columns[T].quantity = table->request.quantity[0];
    columns[eps].quantity = table->request.quantity[1];
    columns[P].quantity = table->request.quantity[2];
    table->names_origin = origin_of("inferred from the values");
    return true;
}

/* The columns T and eps, in a pair of units that is on trial. */
typedef struct {
    const Table *table;
    const char *temperature_unit, *density_unit;
} Reading;

/* The temperature, in GeV, and eps/T^4 of the row nearest to `T`. */
typedef struct {
    double T, ratio;
} Sample;

static Sample sample_near(Reading reading, double T) {
    Unit temperature, density;
    if (!unit_parse(reading.temperature_unit, &temperature) ||
        !unit_parse(reading.density_unit, &density))
        return (Sample){NAN, NAN};
    const double *Ts = table_find(reading.table, "T")->values;
    int row = 0;
    while (row < reading.table->rows - 1 && (Ts[row] + Ts[row + 1]) / 2 * temperature.factor < T)
        row++;
    double nearest = Ts[row] * temperature.factor;
    double eps = table_find(reading.table, "eps")->values[row] * density.factor;
    return (Sample){nearest, eps * pow(nearest, density.temperature_power - 4)};
}

/* QCD's crossover fixes both scales: eps/T^4 climbs from a few at 120 MeV to a plateau near 15. */
static bool shows_crossover(Reading reading) {
    Sample cold = sample_near(reading, 0.12), hot = sample_near(reading, 0.3);
    Sample hottest = sample_near(reading, INFINITY);
    return cold.T < 0.14 && hot.T > 0.25 && hot.T < 0.4 && hot.ratio > 3 && hot.ratio < 40 &&
           cold.ratio < 0.6 * hot.ratio && hottest.ratio < 3 * hot.ratio;
}

/* Whether eps/T^4 is of the size that some gas of particles could have, at T of a GeV or less. */
static bool is_plausible(Reading reading) {
    Sample sample = sample_near(reading, 1);
    return sample.T < 5 && sample.ratio > 0.3 && sample.ratio < 60;
}

/* The units that fit the crossover, or else the program's own if they are plausible. */
static bool choose_units(Reading given, Reading *chosen) {
    static const char *const TEMPERATURES[] = {"GeV", "MeV"};
    static const char *const DENSITIES[] = {"GeV^4", "GeV/fm^3", "MeV/fm^3"};
    int temperatures = *given.temperature_unit ? 1 : COUNT_OF(TEMPERATURES);
    int densities = *given.density_unit ? 1 : COUNT_OF(DENSITIES), readings = 0;
    for (int i = 0; i < temperatures; i++)
        for (int j = 0; j < densities; j++) {
            Reading reading = {given.table,
                               *given.temperature_unit ? given.temperature_unit : TEMPERATURES[i],
                               *given.density_unit ? given.density_unit : DENSITIES[j]};
            bool crossover = shows_crossover(reading);
            if (crossover || i + j == 0)
                *chosen = reading;
            readings += crossover;
        }
    return readings == 1 || (readings == 0 && is_plausible(*chosen));
}

static void give_unit(Column *column, const char *unit, const char *origin) {
    if (!*column->label.unit) {
        snprintf(column->label.unit, sizeof column->label.unit, "%s", unit);
        column->unit_origin = origin_of("%s", origin);
    }
    unit_parse(column->label.unit, &column->unit);
}

bool eos_infer_units(Table *table, Error *error) {
    Column *T = table_find(table, "T"), *eps = table_find(table, "eps"),
           *P = table_find(table, "P");
    give_unit(eps, P->label.unit, "as the pressure");
    Reading given = {table, T->label.unit, eps->label.unit}, chosen = given;
    bool no_temperature = !*given.temperature_unit, no_density = !*given.density_unit;
    if ((no_temperature || no_density) && !choose_units(given, &chosen))
        return refuse(error,
                      "the table leaves its units open, and its values do not settle them; "
                      "set %s%s%s",
                      no_temperature ? "eos.temperature_unit (MeV or GeV)" : "",
                      no_temperature && no_density ? " and " : "",
                      no_density ? "eos.density_unit (GeV/fm^3, MeV/fm^3 or GeV^4)" : "");
    const char *inferred = "inferred from the values";
    give_unit(T, chosen.temperature_unit, inferred);
    give_unit(eps, chosen.density_unit, inferred);
    give_unit(P, chosen.density_unit, no_density ? inferred : "as the energy density");
    return true;
}
