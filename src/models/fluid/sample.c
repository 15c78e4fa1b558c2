/* A fluid's inputs: how a file's forms of them convert, and how they give the samples. */
#include <string.h>

#include "eos/eos_keys.h"
#include "models/baryons/baryons.h"
#include "models/fluid/matching.h"

enum {
    INPUT_EPS,
    INPUT_T,
    INPUT_S,
    INPUT_P = INPUT_S,         /* with baryons */
    INPUT_V,                   /* + c */
    INPUT_U = INPUT_V + 3,     /* + c */
    INPUT_SHEAR = INPUT_U + 3, /* + shear_index(j, k) */
    INPUT_BULK = INPUT_SHEAR + SYMMETRIC_COMPONENTS,
    INPUT_DENSITIES, /* + a: T^{ta}; the spatial components follow */
    INPUT_N = INPUT_DENSITIES + 4 + SYMMETRIC_COMPONENTS,
    INPUT_MU,
    INPUT_CURRENT
};

/* Of pi^{cd}, for the coordinates c and d in either order. */
static int shear_input(int c, int d) {
    return INPUT_SHEAR + shear_index(1 + c, 1 + d);
}

/* Of T^{ab}, where 0 is the time and 1 + c a coordinate. */
static int tensor_input(int a, int b) {
    return INPUT_DENSITIES + symmetric_index(4, 1 + a, 1 + b);
}

static bool outside_table(const Eos *eos, int input, const char *name, double value,
                          InputFault *fault) {
    Interval T = eos_range(eos);
    char rule[sizeof fault->rule];
    snprintf(rule, sizeof rule,
             "the equation of state's table covers only the range T = %.6g to %.6g GeV, or "
             "eps = %.6g to %.6g GeV^4",
             T.low, T.high, eos_state(eos, BY_TEMPERATURE, T.low).eps,
             eos_state(eos, BY_TEMPERATURE, T.high).eps);
    return refuse_input(fault, input, name, value, rule);
}

/* A file with both, such as a snapshot, is taken by its energy density. */
static bool sample_temperature(const Model *model, const bool *given, const double *inputs,
                               double *T, InputFault *fault) {
    const Eos *eos = model->fluid->eos;
    const int input = given[INPUT_EPS] ? INPUT_EPS : INPUT_T;
    const char *name = model->inputs->list[input].name;
    const double value = inputs[input];
    const Regulator *regulator = &model->fluid->regulator;
    if (regulator->enabled && value >= 0 &&
        value <= (input == INPUT_EPS ? eos_state(eos, BY_TEMPERATURE, regulator->floor).eps
                                     : regulator->floor)) {
        *T = regulator->floor;
        return true;
    }
    if (value == 0)
        return refuse_input(fault, input, name, value,
                            "it must be positive and finite; vacuum needs regulator.enabled = on");
    if (!(value > 0 && isfinite(value)))
        return refuse_input(fault, input, name, value, "it must be positive and finite");
    *T = input == INPUT_EPS ? eos_state(eos, BY_ENERGY, value).T : value;
    Interval range = eos_range(eos);
    return (*T >= range.low && *T <= range.high) || outside_table(eos, input, name, value, fault);
}

/* Of several, P counts first: in a cold gas the heat is lost in eps. */
static int thermal_input(const bool *given) {
    return given[INPUT_P] ? INPUT_P : given[INPUT_EPS] ? INPUT_EPS : INPUT_T;
}

static DenseRequest dense_request(const bool *given, const double *inputs) {
    const int input = thermal_input(given);
    const bool by_mu = given[INPUT_MU] && !given[INPUT_N];
    return (DenseRequest){input == INPUT_P   ? BY_PRESSURE
                          : input == INPUT_T ? BY_TEMPERATURE
                                             : BY_ENERGY,
                          inputs[input], by_mu, inputs[by_mu ? INPUT_MU : INPUT_N]};
}

static bool check_request(const Fluid *fluid, const bool *given, DenseRequest r,
                          InputFault *fault) {
    const int input = thermal_input(given), charge = r.by_mu ? INPUT_MU : INPUT_N;
    const char *name = input == INPUT_P ? "P" : input == INPUT_T ? "T" : "eps";
    const bool gas = fluid->dense.is_gas, regulated = fluid->regulator.enabled;
    const char *positive = "it must be positive and finite; vacuum needs regulator.enabled = on";
    if (!(isfinite(r.value) && (r.value > 0 || (r.value == 0 && regulated))))
        return refuse_input(fault, input, name, r.value, positive);
    if (gas && !given[INPUT_N] && !(r.by_mu && r.given == BY_TEMPERATURE))
        return refuse_input(fault, input, name, r.value, "a gas needs n too, or else T with mu");
    if (gas && !r.by_mu && !(r.charge > 0 || (r.charge == 0 && regulated)))
        return refuse_input(fault, charge, "n", r.charge, positive);
    return isfinite(r.charge) ||
           refuse_input(fault, charge, r.by_mu ? "mu" : "n", r.charge, "it must be finite");
}

/* The regulator warms what is below its floor, and keeps the baryons. Sets `empty` if that leaves
 * nothing but its vacuum. */
static bool sample_baryons(const Fluid *fluid, const bool *given, const double *inputs,
                           double chart[2], bool *empty, InputFault *fault) {
    const DenseEos *eos = &fluid->dense;
    const Regulator *regulator = &fluid->regulator;
    DenseRequest r = dense_request(given, inputs);
    if (!check_request(fluid, given, r, fault))
        return false;
    const bool found = dense_find(eos, r, chart);
    const bool cold =
        regulator->enabled && !(found && dense_state(eos, chart).T > regulator->floor);
    if (!found && !(cold && (r.value == 0 || (eos->is_gas && r.charge == 0))))
        return refuse_input(fault, thermal_input(given), r.given == BY_ENERGY ? "eps" : "P",
                            r.value,
                            "that lies outside the equation of state: even at T = 0 these baryons "
                            "have more");
    if (cold)
        dense_find(eos, (DenseRequest){BY_TEMPERATURE, regulator->floor, r.by_mu, r.charge}, chart);
    *empty = eos->is_gas ? regulator->enabled && !(chart[1] > log(regulator->least_density))
                         : cold && r.charge == 0;
    if (*empty)
        baryons_vacuum(fluid, chart);
    return true;
}

/* Gives the T of the samples C_a, and with baryons their y. */
static bool sample_matter(const Model *model, const bool *given, const double *inputs, double *T,
                          bool *empty, double *samples, InputFault *fault) {
    const Fluid *fluid = model->fluid;
    double chart[2] = {0};
    bool ok = true;
    if (fluid->matter == COLD) {
        *T = 1;
    } else if (fluid->matter == BARYONS) {
        ok = sample_baryons(fluid, given, inputs, chart, empty, fault);
        *T = exp(chart[0]);
    } else {
        ok = sample_temperature(model, given, inputs, T, fault);
        *empty = fluid->regulator.enabled && *T <= fluid->regulator.floor;
    }
    samples[SAMPLE_Y] = chart[1];
    return ok;
}

/* At rest, whatever velocity and stress were given. */
static bool sample_vacuum(const Model *model, double T, double *samples) {
    for (int a = 0; a <= model->space.velocities; a++)
        samples[SAMPLE_C + a] = a == 0 ? -T : 0;
    for (int k = SAMPLE_STRESS; k < model->samples; k++)
        samples[k] = NAN;
    return true;
}

/* In the samples, NaN stands for a stress that was not given. */
static bool check_stress(const Input *list, const bool *given, const double *inputs,
                         InputFault *fault) {
    for (int input = INPUT_SHEAR; input <= INPUT_CURRENT; input++)
        if (given[input] && !isfinite(inputs[input]))
            return refuse_input(fault, input, list[input].name, inputs[input], "it must be finite");
    return true;
}

/* C_a = T gamma (-1, v). */
static bool sample_flow(const Model *model, const bool *given, const double *inputs,
                        double *samples, InputFault *fault) {
    const Space *space = &model->space;
    double T = 0, v2 = 0;
    bool empty = false;
    if (!sample_matter(model, given, inputs, &T, &empty, samples, fault))
        return false;
    if (empty)
        return sample_vacuum(model, T, samples);
    int largest = INPUT_V + space->coordinate[0];
    for (int d = 0; d < space->velocities; d++) {
        int input = INPUT_V + space->coordinate[d];
        v2 += square(inputs[input]);
        if (isnan(inputs[input]) || fabs(inputs[input]) > fabs(inputs[largest]))
            largest = input;
    }
    if (!(v2 < 1))
        return refuse_input(fault, largest, "the speed |v|", sqrt(v2),
                            "it must be below 1, the speed of light");
    const double T_gamma = T / sqrt(1 - v2);
    samples[SAMPLE_C] = -T_gamma;
    for (int d = 0; d < space->velocities; d++)
        samples[SAMPLE_C + 1 + d] = T_gamma * inputs[INPUT_V + space->coordinate[d]];
    return check_stress(model->inputs->list, given, inputs, fault);
}

static bool sample_with_densities(const Model *model, const bool *given, const double *inputs,
                                  double *samples, InputFault *fault) {
    const bool viscous = model->fluid->viscous;
    samples[SAMPLE_CURRENT] = viscous && given[INPUT_CURRENT] ? inputs[INPUT_CURRENT] : NAN;
    for (int a = 0; a < layout_of(model).vector; a++) {
        int input = INPUT_DENSITIES + (a ? 1 + model->space.coordinate[a - 1] : 0);
        samples[SAMPLE_STRESS + a] = viscous && given[input] ? inputs[input] : NAN;
    }
    return sample_flow(model, given, inputs, samples, fault);
}

static void give(FilePoint *point, int input, double value) {
    point->given[input] = true;
    point->value[input] = value;
}

static bool gives_any(const FilePoint *point, int first, int last) {
    while (first <= last && !point->given[first])
        first++;
    return first <= last;
}

/* v = u / sqrt(1 + u^2), which unlike u can be interpolated within the speed of light. */
static bool convert_velocity(FilePoint *point, Error *error) {
    const bool four = gives_any(point, INPUT_U, INPUT_U + 2);
    const double *w = point->value + (four ? INPUT_U : INPUT_V);
    const double length = sqrt(w[0] * w[0] + w[1] * w[1] + w[2] * w[2]);
    for (int c = 0; c < 3; c++)
        if (point->given[INPUT_U + c]) {
            give(point, INPUT_V + c, w[c] / hypot(1, length));
            point->given[INPUT_U + c] = false;
        }
    return four || length < 1 ||
           refuse(error,
                  "it has the speed |v| = %.6g, but it must be below 1, the speed of light; a "
                  "four-velocity is named ux, uy, uz",
                  length);
}

static void give_landau_frame(FilePoint *point, const LandauFrame *frame) {
    give(point, INPUT_EPS, frame->eps);
    give(point, INPUT_BULK, frame->pressure - frame->eps / 3);
    point->traceless = true;
    for (int c = 0; c < 3; c++) {
        give(point, INPUT_V + c, frame->v[c]);
        point->given[INPUT_U + c] = false;
        for (int d = c; d < 3; d++)
            give(point, shear_input(c, d), frame->pi[c][d]);
    }
}

/* Without a density, T^{ab} is matched at the file's own points: between them it might have no
 * Landau frame. What comes of that is linear in T^{ab}, so it can be scaled. */
static bool convert_flow(FilePoint *point, Error *error) {
    if (gives_any(point, INPUT_EPS, INPUT_S))
        return convert_velocity(point, error);
    double T[4][4];
    for (int a = 0; a <= 3; a++) {
        if (!point->given[tensor_input(a, a)])
            return refuse(error,
                          "it has no eps, T or s, so they must come from Ttt, Txx, Tyy and Tzz, in "
                          "the orthonormal frame; but it lacks T%c%c",
                          "txyz"[a], "txyz"[a]);
        for (int b = 0; b <= 3; b++)
            T[a][b] = point->value[tensor_input(a, b)];
    }
    const LandauFrame frame = landau_frame_of(T);
    give_landau_frame(point, &frame);
    return true;
}

/* All zero without a valid temperature, which `sample` then refuses or takes for vacuum. */
static Thermodynamics state_at(const FilePoint *point) {
    const DenseEos *dense = dense_of(point->eos);
    double chart[2] = {0};
    if (dense) {
        const bool found = dense_find(dense, dense_request(point->given, point->value), chart);
        const DenseState at = found ? dense_state(dense, chart) : (DenseState){0};
        return (Thermodynamics){at.T, at.eps, at.P, at.s, at.cs2};
    }
    const double T = point->given[INPUT_EPS]
                         ? eos_state(point->eos, BY_ENERGY, point->value[INPUT_EPS]).T
                         : point->value[INPUT_T];
    return T > 0 ? eos_state(point->eos, BY_TEMPERATURE, T) : (Thermodynamics){0};
}

static LandauFrame frame_at(const FilePoint *point, Thermodynamics state) {
    LandauFrame frame = {.eps = state.eps, .pressure = state.P + point->value[INPUT_BULK]};
    for (int c = 0; c < 3; c++) {
        frame.v[c] = point->value[INPUT_V + c];
        for (int d = 0; d < 3; d++)
            frame.pi[c][d] = point->value[shear_input(c, d)];
    }
    return frame;
}

/* The components of T^{ab} that the Landau frame settles, and that are not given already. A shear
 * stress may leave one of its diagonal to the trace. */
static void complete_tensor(FilePoint *point, Thermodynamics state) {
    const LandauFrame frame = frame_at(point, state);
    const bool sheared = gives_any(point, INPUT_SHEAR, INPUT_BULK - 1);
    double T[4][4];
    landau_frame_tensor(&frame, T);
    for (int a = 0; a <= 3; a++)
        for (int b = a; b <= 3; b++) {
            const bool open =
                a > 0 && a == b && sheared && !point->given[shear_input(a - 1, a - 1)];
            if (!open && !point->given[tensor_input(a, b)])
                give(point, tensor_input(a, b), T[a][b]);
        }
}

/* T from s; Pi, if it was counted from eps/3; and from a viscous stress, T^{ab}. */
static bool convert_thermodynamics(FilePoint *point, Error *error) {
    const double s = point->value[INPUT_S];
    if (point->given[INPUT_S] && !dense_of(point->eos)) {
        give(point, INPUT_T, s == 0 ? 0 : eos_state(point->eos, BY_ENTROPY, s).T);
        if (isnan(point->value[INPUT_T]))
            return refuse(error, "s = %.6g GeV^3, but %s", s,
                          s < 0 ? "it must not be negative"
                                : "the equation of state's table does not reach that far");
    }
    if (!gives_any(point, INPUT_SHEAR, INPUT_BULK))
        return true;
    const Thermodynamics state = state_at(point);
    if (point->traceless)
        give(point, INPUT_BULK, point->value[INPUT_BULK] + state.eps / 3 - state.P);
    complete_tensor(point, state);
    return true;
}

/* Israel-Stewart theory has no stress where it has no viscosity. The energy and momentum of such a
 * stress go to eps and u, as they would if it relaxed at once. */
static void shed_stress(const Fluid *fluid, FilePoint *point) {
    const Thermodynamics state = state_at(point);
    const DenseState at = {state.T, .eps = state.eps, .P = state.P, .s = state.s, .cs2 = state.cs2};
    const bool shear = coefficient_at(fluid->eta, &at) > 0;
    const bool bulk = coefficient_at(fluid->zeta, &at) > 0;
    LandauFrame frame = frame_at(point, state);
    if (state.T == 0 || (shear && (bulk || point->value[INPUT_BULK] == 0)) ||
        !landau_frame_shed(&frame, fluid->eos, shear, bulk ? point->value[INPUT_BULK] : 0))
        return;
    give(point, INPUT_EPS, frame.eps);
    for (int c = 0; c < 3; c++) {
        point->value[INPUT_V + c] = frame.v[c];
        for (int d = c; d < 3; d++)
            point->value[shear_input(c, d)] = frame.pi[c][d];
    }
}

static bool sample_with_stress(const Model *model, const bool *given, const double *values,
                               double *samples, InputFault *fault) {
    FilePoint point = {.eos = model->fluid->eos};
    memcpy(point.given, given, sizeof point.given);
    memcpy(point.value, values, sizeof point.value);
    if (gives_any(&point, INPUT_SHEAR, INPUT_BULK))
        shed_stress(model->fluid, &point);
    const int *coordinate = model->space.coordinate;
    for (int j = 1; j <= 3; j++)
        for (int k = j; k <= 3; k++) {
            const int input = shear_input(coordinate[j - 1], coordinate[k - 1]);
            samples[SAMPLE_SHEAR + shear_index(j, k)] = given[input] ? point.value[input] : NAN;
        }
    samples[SAMPLE_BULK] = given[INPUT_BULK] ? values[INPUT_BULK] : NAN;
    return sample_flow(model, point.given, point.value, samples, fault);
}

/* Each row has the name, the power of GeV and the parity. */
/* clang-format off */
#define FLOW \
    {ENERGY_DENSITY_NAMES, .role = ROLE_DENSITY, .positive = true, .held = true}, \
    {TEMPERATURE_NAMES, .role = ROLE_DENSITY, .rank = 1, .positive = true, .held = true}, \
    {ENTROPY_DENSITY_NAMES, .role = ROLE_DENSITY, .rank = 2, .positive = true, .file_only = true}, \
    VELOCITIES

#define DENSE_FLOW \
    {ENERGY_DENSITY_NAMES, .role = ROLE_DENSITY, .rank = 1, .positive = true}, \
    {TEMPERATURE_NAMES, .role = ROLE_DENSITY, .rank = 2, .positive = true}, \
    {"P", 4, 0, ROLE_DENSITY, .positive = true, .held = true, .aliases = {"pressure", "press"}}, \
    VELOCITIES

#define CHARGES(is_gas, converted) \
    {"n", 3, 0, ROLE_CHARGE, .positive = (is_gas), .held = true, \
     .aliases = {"nB", "rhoB", "baryondensity", "numberdensity"}}, \
    {"mu", 1, 0, ROLE_CHARGE, .rank = 1, .aliases = {"muB", "chemicalpotential", u8"\u03BC"}}, \
    {"Jt", 3, 0, ROLE_STRESS, .file_only = (converted), .aliases = {"J0", "Jtau"}}

#define VELOCITIES \
    {"vx", 0, 1, ROLE_VELOCITY, .held = true, .aliases = {"vr", "velx", "velocityx", "xvelocity"}}, \
    {"vy", 0, 2, ROLE_VELOCITY, .held = true, .aliases = {"vely", "velocityy", "yvelocity"}}, \
    {"vz", 0, 4, ROLE_VELOCITY, .held = true, .aliases = {"veta", "velz", "velocityz", "zvelocity"}}, \
    {"ux", 0, 1, ROLE_VELOCITY, .rank = 1, .file_only = true, .aliases = {"ur"}}, \
    {"uy", 0, 2, ROLE_VELOCITY, .rank = 1, .file_only = true}, \
    {"uz", 0, 4, ROLE_VELOCITY, .rank = 1, .file_only = true}

#define LANDAU_STRESS(converted) \
    {"pi_xx", 4, 0, ROLE_STRESS, .rank = 1, .file_only = (converted), \
     .frame = (converted) ? NULL : "_landau"}, \
    {"pi_xy", 4, 3, ROLE_STRESS, .rank = 1, .file_only = (converted), .aliases = {"piyx"}}, \
    {"pi_xz", 4, 5, ROLE_STRESS, .rank = 1, .file_only = (converted), .aliases = {"pizx"}}, \
    {"pi_yy", 4, 0, ROLE_STRESS, .rank = 1, .file_only = (converted)}, \
    {"pi_yz", 4, 6, ROLE_STRESS, .rank = 1, .file_only = (converted), .aliases = {"pizy"}}, \
    {"pi_zz", 4, 0, ROLE_STRESS, .rank = 1, .file_only = (converted)}, \
    {"Pi", 4, 0, ROLE_STRESS, .rank = 1, .file_only = (converted), .aliases = {"bulkpressure"}}

/* With the rank 0 it takes the place of a Landau frame's stress. */
#define TENSOR(order, converted) \
    {"Ttt", 4, 0, PART(order, converted), .positive = true, .stands_in = true, \
     .aliases = {"T00", "Ttautau"}}, \
    {"Ttx", 4, 1, PART(order, converted), .aliases = {"Txt", "T0x", "T01", "Ttaux"}}, \
    {"Tty", 4, 2, PART(order, converted), .aliases = {"Tyt", "T0y", "T02", "Ttauy"}}, \
    {"Ttz", 4, 4, PART(order, converted), .aliases = {"Tzt", "T0z", "T03"}}, \
    {"Txx", 4, 0, PART(order, true), .aliases = {"T11"}}, \
    {"Txy", 4, 3, PART(order, true), .aliases = {"Tyx", "T12"}}, \
    {"Txz", 4, 5, PART(order, true), .aliases = {"Tzx", "T13"}}, \
    {"Tyy", 4, 0, PART(order, true), .aliases = {"T22"}}, \
    {"Tyz", 4, 6, PART(order, true), .aliases = {"Tzy", "T23"}}, \
    {"Tzz", 4, 0, PART(order, true), .aliases = {"T33"}}
#define PART(order, converted) ROLE_STRESS, .rank = (order), .file_only = (converted), .audited = true

#define IDEAL_KEEPS "An ideal fluid takes only eps and the velocity"
#define BDNK_KEEPS "BDNK takes the energy and momentum where it has viscosity, but its spatial " \
                   "stress follows from its own gradients"

const ModelInputs euler_inputs = {
    (const Input[]){FLOW, LANDAU_STRESS(true), TENSOR(0, true), {0}}, 2,
    sample_flow, convert_flow, convert_thermodynamics, IDEAL_KEEPS};

const ModelInputs israel_stewart_inputs = {
    (const Input[]){FLOW, LANDAU_STRESS(false), TENSOR(1, true), {0}}, 2,
    sample_with_stress, convert_flow, convert_thermodynamics,
    "Israel-Stewart theory takes a stress only in the Landau frame, and only where it has that "
    "viscosity"};

const ModelInputs bdnk_inputs = {
    (const Input[]){FLOW, LANDAU_STRESS(true), TENSOR(0, false), {0}}, 2,
    sample_with_densities, convert_flow, convert_thermodynamics, BDNK_KEEPS};

#define DENSE_INPUTS(is_gas, is_ideal) { \
    (const Input[]){DENSE_FLOW, LANDAU_STRESS(true), TENSOR(0, is_ideal), CHARGES(is_gas, is_ideal), {0}}, \
    3, sample_with_densities, convert_flow, convert_thermodynamics, \
    (is_ideal) ? IDEAL_KEEPS : BDNK_KEEPS}

static const ModelInputs dense_inputs[2][2] = {{DENSE_INPUTS(false, false), DENSE_INPUTS(false, true)},
                                               {DENSE_INPUTS(true, false), DENSE_INPUTS(true, true)}};

/* All else is refused by the star's keys. */
static const ModelInputs star_inputs = {(const Input[]){FLOW, {0}}, 0, sample_with_densities,
                                        convert_velocity, NULL, IDEAL_KEEPS};
/* clang-format on */

const ModelInputs *ideal_inputs(const Keys *keys) {
    if (eos_keys_are_cold(keys))
        return &star_inputs;
    return eos_keys_have_baryons(keys) ? &dense_inputs[eos_keys_have_gas(keys)][1] : &euler_inputs;
}

const ModelInputs *viscous_inputs(const Keys *keys) {
    if (eos_keys_are_cold(keys))
        return &star_inputs;
    return eos_keys_have_baryons(keys) ? &dense_inputs[eos_keys_have_gas(keys)][0] : &bdnk_inputs;
}
