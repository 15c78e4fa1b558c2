#include "initial/initial_data.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/allocate.h"

static const char *const velocity_names[] = {"vx", "vy", "vz"};
static const char *const momentum_names[] = {"Ttx", "Tty", "Ttz"};

static bool is_zero(const Formula *formula) {
    for (const char *variable = "txyz"; *variable; variable++)
        if (formula_uses(formula, *variable))
            return false;
    return formula_evaluate(formula, (double[4]){0}) == 0;
}

bool initial_data_is_transverse(const InitialData *data) {
    const Grid *grid = &data->config->grid;
    bool moves = false;
    for (int d = grid->axes; d < 3 && data->config->equations != BURGERS; d++) {
        int coordinate = grid->axis[d].coordinate;
        const Formula *v = data->config->v[coordinate];
        moves |= data->file ? initial_file_has(data->file, velocity_names[coordinate]) ||
                                  initial_file_has(data->file, momentum_names[coordinate])
                            : v && !is_zero(v);
    }
    return moves;
}

bool initial_data_depends_on_time(const InitialData *data) {
    const Config *c = data->config;
    const Formula *formulas[] = {c->eps, c->T, c->u, c->v[0], c->v[1], c->v[2]};
    for (int i = 0; i < COUNT_OF(formulas); i++)
        if (formulas[i] && formula_uses(formulas[i], 't'))
            return true;
    return false;
}

/* One call's arguments. */
typedef struct {
    const InitialData *data;
    const Lattice *lattice;
    double t;
} Request;

static void evaluate(const Request *request, const Formula *formula, double *values) {
    const Lattice *lattice = request->lattice;
    const Axis *axis = request->data->config->grid.axis;
    double txyz[4] = {request->t};
    for (int k = 0; k < lattice->count[2]; k++)
        for (int j = 0; j < lattice->count[1]; j++)
            for (int i = 0; i < lattice->count[0]; i++) {
                txyz[1 + axis[0].coordinate] = lattice->position[0][i];
                txyz[1 + axis[1].coordinate] = lattice->position[1][j];
                txyz[1 + axis[2].coordinate] = lattice->position[2][k];
                *values++ = formula_evaluate(formula, txyz);
            }
}

static bool is_given(const InitialData *data, const char *name, const Formula *formula) {
    return data->file ? initial_file_has(data->file, name) : formula != NULL;
}

/* A quantity that is not given is zero. */
static bool sample(const Request *request, const char *name, const Formula *formula,
                   double **values, Error *error) {
    *values = allocate(lattice_points(request->lattice), sizeof **values);
    if (!is_given(request->data, name, formula))
        return true;
    if (request->data->file)
        return initial_file_sample(request->data->file, name, request->lattice, *values, error);
    evaluate(request, formula, *values);
    return true;
}

/* Refuses the value of a quantity at the lattice's nth point. */
static bool refuse_value(const Request *request, const char *name, const char *key, double value,
                         size_t n, const char *rule, Error *error) {
    const Config *config = request->data->config;
    const int *count = request->lattice->count;
    int index[3];
    box_point(&(Box){.to = {count[0], count[1], count[2]}}, n, index);
    Text place = {0};
    text_append(&place, "t = %.6g", request->t);
    for (int d = 0; d < config->grid.axes; d++)
        text_append(&place, ", %s = %.6g", axis_name(&config->grid.axis[d]),
                    request->lattice->position[d][index[d]]);
    error_set(error, STATUS_BAD_INPUT, "%s = %.6g at %s, but %s", name, value, place.data, rule);
    free(place.data);
    char full_key[16];
    snprintf(full_key, sizeof full_key, "initial.%s", request->data->file ? "file" : key);
    return config_blame(config, full_key, error);
}

static bool sample_burgers(const Request *request, double **u, Error *error) {
    if (!is_given(request->data, "u", request->data->config->u))
        return refuse(error, "%s has no u", request->data->config->initial_file);
    if (!sample(request, "u", request->data->config->u, u, error))
        return false;
    for (size_t n = 0; n < lattice_points(request->lattice); n++)
        if (!isfinite((*u)[n]))
            return refuse_value(request, "u", "u", (*u)[n], n, "it must be finite", error);
    return true;
}

static bool outside_table(const Request *request, const Eos *eos, const char *name, double value,
                          size_t n, Error *error) {
    Interval T = eos_range(eos);
    char rule[200];
    snprintf(rule, sizeof rule,
             "the equation of state's table covers only the range T = %.6g to %.6g GeV, or "
             "eps = %.6g to %.6g GeV^4",
             T.low, T.high, eos_at(eos, T.low).eps, eos_at(eos, T.high).eps);
    return refuse_value(request, name, name, value, n, rule, error);
}

/* A file with both, such as a snapshot, is taken by its energy density. */
static bool sample_temperature(const Request *request, const Eos *eos, double **T, Error *error) {
    const Config *config = request->data->config;
    bool by_eps = is_given(request->data, "eps", config->eps);
    const char *name = by_eps ? "eps" : "T";
    if (!by_eps && !is_given(request->data, "T", config->T))
        return refuse(error, "%s has neither eps nor T", config->initial_file);
    if (!sample(request, name, by_eps ? config->eps : config->T, T, error))
        return false;
    Interval range = eos_range(eos);
    for (size_t n = 0; n < lattice_points(request->lattice); n++) {
        double value = (*T)[n];
        if (!(value > 0 && isfinite(value)))
            return refuse_value(request, name, name, value, n, "it must be positive and finite",
                                error);
        (*T)[n] = by_eps ? eos_temperature(eos, value) : value;
        if (!((*T)[n] >= range.low && (*T)[n] <= range.high))
            return outside_table(request, eos, name, value, n, error);
    }
    return true;
}

/* From (T, v) to C_a = T gamma (-1, v), in place. */
static bool boost(const Request *request, const Physics *physics, double *C[4], Error *error) {
    for (size_t n = 0; n < lattice_points(request->lattice); n++) {
        double v2 = 0;
        int largest = 1;
        for (int j = 1; j <= physics->velocities; j++) {
            v2 += square(C[j][n]);
            largest = isnan(C[j][n]) || fabs(C[j][n]) > fabs(C[largest][n]) ? j : largest;
        }
        if (!(v2 < 1))
            return refuse_value(request, "the speed |v|",
                                velocity_names[physics->coordinate[largest - 1]], sqrt(v2), n,
                                "it must be below 1, the speed of light", error);
        double T_gamma = C[0][n] / sqrt(1 - v2);
        C[0][n] = -T_gamma;
        for (int j = 1; j <= physics->velocities; j++)
            C[j][n] *= T_gamma;
    }
    return true;
}

bool initial_data_sample(const InitialData *data, const Model *model, const Lattice *lattice,
                         double t, Samples *samples, Error *error) {
    const Request request = {data, lattice, t};
    const Physics *physics = &model->physics;
    *samples = (Samples){0};
    if (physics->equations == BURGERS)
        return sample_burgers(&request, &samples->C[0], error);
    bool ok = sample_temperature(&request, physics->fluid.eos, &samples->C[0], error);
    for (int d = 0; ok && d < physics->velocities; d++) {
        int coordinate = physics->coordinate[d];
        ok = sample(&request, velocity_names[coordinate], data->config->v[coordinate],
                    &samples->C[1 + d], error);
    }
    for (int a = 0; ok && physics->equations == BDNK && a <= physics->velocities; a++) {
        const char *name = a == 0 ? "Ttt" : momentum_names[physics->coordinate[a - 1]];
        if (is_given(data, name, NULL))
            ok = sample(&request, name, NULL, &samples->stress[a], error);
    }
    return ok && boost(&request, physics, samples->C, error);
}

void samples_free(Samples *samples) {
    for (int a = 0; a < 4; a++) {
        free(samples->C[a]);
        free(samples->stress[a]);
    }
}
