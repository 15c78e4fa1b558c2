#include "initial/derived.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"

static const char *const VELOCITY[] = {"vx", "vy", "vz"};
static const char *const DENSITIES[] = {"Ttt", "Ttx", "Tty", "Ttz"};
static const char *const SHEAR[3][3] = {
    {"pi_xx", "pi_xy", "pi_xz"}, {"pi_xy", "pi_yy", "pi_yz"}, {"pi_xz", "pi_yz", "pi_zz"}};

/* The a of T^{ta}, if the name is one of those and the file gives a Landau-frame stress; else -1.
 */
static int density_from_stress(const InitialFile *file, const char *name) {
    bool has_stress = initial_file_has(file, "Pi");
    for (int n = 0; n < 9; n++)
        has_stress |= initial_file_has(file, SHEAR[n / 3][n % 3]);
    for (int a = 0; a < 4 && has_stress && !initial_file_has(file, name); a++)
        if (strcmp(name, DENSITIES[a]) == 0)
            return a;
    return -1;
}

bool derived_has(const InitialFile *file, const char *name) {
    return initial_file_has(file, name) || density_from_stress(file, name) >= 0 ||
           (strcmp(name, "T") == 0 && initial_file_has(file, "s")) ||
           (strcmp(name, "Pi") == 0 && initial_file_is_traceless(file));
}

bool derived_is_zero(const InitialFile *file, const Team *team, const char *name) {
    int i = density_from_stress(file, name) - 1;
    if (i < 0)
        return initial_file_has(file, name) ? initial_file_is_zero(file, team, name)
                                            : !derived_has(file, name);
    return derived_is_zero(file, team, VELOCITY[i]) &&
           derived_is_zero(file, team, SHEAR[i][(i + 1) % 3]) &&
           derived_is_zero(file, team, SHEAR[i][(i + 2) % 3]);
}

/* One of the file's own arrays; zero if it has none of that name. */
static bool sample_own(const Derivation *derivation, const char *name, double *values,
                       Error *error) {
    const size_t points = lattice_points(derivation->lattice);
    memset(values, 0, points * sizeof *values);
    if (!initial_file_has(derivation->file, name))
        return true;
    if (!initial_file_sample(derivation->file, name, derivation->lattice, values, error))
        return false;
    for (size_t n = 0; derivation->scale && *name != 'v' && n < points; n++)
        values[n] *= derivation->scale[n];
    return true;
}

static bool sample_temperature_of_entropy(const Derivation *derivation, double *T, Error *error) {
    if (!sample_own(derivation, "s", T, error))
        return false;
    for (size_t n = 0, points = lattice_points(derivation->lattice); n < points; n++) {
        double s = T[n];
        T[n] = s == 0 ? 0 : eos_temperature_of_entropy(derivation->eos, s);
        if (isnan(T[n]))
            return refuse(error, "s = %.6g GeV^3, but %s", s,
                          s < 0 ? "it must not be negative"
                                : "the equation of state's table does not reach that far");
    }
    return true;
}

/* eps and P. Both are zero where there is no valid temperature, which the model then refuses or
 * takes for vacuum. */
static bool sample_thermodynamics(const Derivation *derivation, double *eps, double *P,
                                  Error *error) {
    bool by_eps = initial_file_has(derivation->file, "eps");
    if (!derived_sample(derivation, by_eps ? "eps" : "T", eps, error))
        return false;
    for (size_t n = 0, points = lattice_points(derivation->lattice); n < points; n++) {
        double T = by_eps ? eos_temperature(derivation->eos, eps[n]) : eps[n];
        Thermodynamics state = T > 0 ? eos_at(derivation->eos, T) : (Thermodynamics){0};
        eps[n] = state.eps;
        P[n] = state.P;
    }
    return true;
}

static bool sample_bulk_of_trace(const Derivation *derivation, double *Pi, Error *error) {
    const size_t points = lattice_points(derivation->lattice);
    double *eps = allocate(points, sizeof *eps);
    bool ok = sample_thermodynamics(derivation, eps, Pi, error);
    for (size_t n = 0; ok && n < points; n++)
        Pi[n] = eps[n] / 3 - Pi[n];
    free(eps);
    return ok;
}

/* The rows of a Landau-frame state on a lattice. */
enum { ROW_EPS, ROW_P, ROW_BULK, ROW_V, ROW_SHEAR = ROW_V + 3, ROWS };

/* Adds pi^{ta}. As pi is transverse to u,  pi^{ti} = pi^{ij} v_j  and  pi^{tt} = v_i pi^{ij} v_j.
 */
static bool add_shear(const Derivation *derivation, double *const row[ROWS], int a, double *values,
                      Error *error) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3 && (a == 0 || a == 1 + i); j++) {
            if (!sample_own(derivation, SHEAR[i][j], row[ROW_SHEAR], error))
                return false;
            for (size_t n = 0, points = lattice_points(derivation->lattice); n < points; n++)
                values[n] += (a ? 1 : row[ROW_V + i][n]) * row[ROW_SHEAR][n] * row[ROW_V + j][n];
        }
    return true;
}

/* T^{ab} = (eps + P + Pi) u^a u^b + (P + Pi) g^{ab} + pi^{ab}. */
static bool sample_density(const Derivation *derivation, int a, double *values, Error *error) {
    const size_t points = lattice_points(derivation->lattice);
    double *memory = allocate(ROWS * points, sizeof *memory), *row[ROWS];
    for (size_t k = 0; k < ROWS; k++)
        row[k] = memory + k * points;
    bool ok = sample_thermodynamics(derivation, row[ROW_EPS], row[ROW_P], error) &&
              derived_sample(derivation, "Pi", row[ROW_BULK], error);
    for (int i = 0; ok && i < 3; i++)
        ok = sample_own(derivation, VELOCITY[i], row[ROW_V + i], error);
    for (size_t n = 0; ok && n < points; n++) {
        double pressure = row[ROW_P][n] + row[ROW_BULK][n], v2 = 0;
        for (int i = 0; i < 3; i++)
            v2 += row[ROW_V + i][n] * row[ROW_V + i][n];
        double enthalpy = (row[ROW_EPS][n] + pressure) / (1 - v2);
        values[n] = a ? enthalpy * row[ROW_V + a - 1][n] : enthalpy - pressure;
    }
    ok = ok && add_shear(derivation, row, a, values, error);
    free(memory);
    return ok;
}

bool derived_sample(const Derivation *derivation, const char *name, double *values, Error *error) {
    const InitialFile *file = derivation->file;
    if (initial_file_has(file, name) || !derived_has(file, name))
        return sample_own(derivation, name, values, error);
    if (density_from_stress(file, name) >= 0)
        return sample_density(derivation, density_from_stress(file, name), values, error);
    return (strcmp(name, "T") == 0 ? sample_temperature_of_entropy
                                   : sample_bulk_of_trace)(derivation, values, error);
}
