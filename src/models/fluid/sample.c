/* From a fluid's inputs at one point to its temperature and velocity. */
#include "models/fluid/fluid_model.h"

/* The inputs of any fluid; and the densities or the stress, which a viscous one takes next. */
enum { INPUT_EPS, INPUT_T, INPUT_V, INPUT_STRESS = INPUT_V + 3 };

static bool outside_table(const Eos *eos, int input, const char *name, double value,
                          InputFault *fault) {
    Interval T = eos_range(eos);
    char rule[sizeof fault->rule];
    snprintf(rule, sizeof rule,
             "the equation of state's table covers only the range T = %.6g to %.6g GeV, or "
             "eps = %.6g to %.6g GeV^4",
             T.low, T.high, eos_at(eos, T.low).eps, eos_at(eos, T.high).eps);
    return refuse_input(fault, input, name, value, rule);
}

/* A file with both, such as a snapshot, is taken by its energy density. */
static bool sample_temperature(const Model *model, const bool *given, const double *inputs,
                               double *T, InputFault *fault) {
    const Eos *eos = model->fluid->eos;
    const int input = given[INPUT_EPS] ? INPUT_EPS : INPUT_T;
    const char *name = model->kind->inputs->list[input].name;
    const double value = inputs[input];
    const Regulator *regulator = &model->fluid->regulator;
    if (regulator->enabled && value >= 0 &&
        value <= (input == INPUT_EPS ? eos_at(eos, regulator->floor).eps : regulator->floor)) {
        *T = regulator->floor;
        return true;
    }
    if (value == 0)
        return refuse_input(fault, input, name, value,
                            "it must be positive and finite; vacuum needs regulator.enabled = on");
    if (!(value > 0 && isfinite(value)))
        return refuse_input(fault, input, name, value, "it must be positive and finite");
    *T = input == INPUT_EPS ? eos_temperature(eos, value) : value;
    Interval range = eos_range(eos);
    return (*T >= range.low && *T <= range.high) || outside_table(eos, input, name, value, fault);
}

/* At the floor's temperature and at rest, whatever velocity and stress were given. */
static bool sample_vacuum(const Model *model, double *samples) {
    for (int a = 0; a <= model->space.velocities; a++) {
        samples[SAMPLE_C + a] = a == 0 ? -model->fluid->regulator.floor : 0;
        samples[SAMPLE_STRESS + a] = NAN;
    }
    return true;
}

/* C_a = T gamma (-1, v). */
static bool sample_flow(const Model *model, const bool *given, const double *inputs,
                        double *samples, InputFault *fault) {
    const Space *space = &model->space;
    double T = 0, v2 = 0;
    if (!sample_temperature(model, given, inputs, &T, fault))
        return false;
    if (model->fluid->regulator.enabled && T <= model->fluid->regulator.floor)
        return sample_vacuum(model, samples);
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
    return true;
}

static bool sample_with_densities(const Model *model, const bool *given, const double *inputs,
                                  double *samples, InputFault *fault) {
    for (int a = 0; a < components_of(model); a++) {
        int input = INPUT_STRESS + (a ? 1 + model->space.coordinate[a - 1] : 0);
        samples[SAMPLE_STRESS + a] = given[input] ? inputs[input] : NAN;
    }
    return sample_flow(model, given, inputs, samples, fault);
}

/* sample_flow marks a vacuum, which has no stress, by a NaN in SAMPLE_STRESS. */
static bool sample_with_stress(const Model *model, const bool *given, const double *values,
                               double *samples, InputFault *fault) {
    const int *coordinate = model->space.coordinate;
    samples[SAMPLE_STRESS] = 0;
    if (!sample_flow(model, given, values, samples, fault))
        return false;
    const bool vacuum = isnan(samples[SAMPLE_STRESS]);
    for (int j = 1; j <= 3; j++)
        for (int k = j; k <= 3; k++) {
            int low = fewer(coordinate[j - 1], coordinate[k - 1]);
            int input = INPUT_STRESS +
                        shear_index(1 + low, 1 + coordinate[j - 1] + coordinate[k - 1] - low);
            samples[SAMPLE_SHEAR + shear_index(j, k)] =
                given[input] && !vacuum ? values[input] : NAN;
        }
    const int bulk = INPUT_STRESS + SAMPLE_BULK - SAMPLE_SHEAR;
    samples[SAMPLE_BULK] = given[bulk] && !vacuum ? values[bulk] : NAN;
    return true;
}

/* clang-format off */
#define FLOW {"eps", 0, true}, {"T", 0, true}, {"vx", 1, true}, {"vy", 2, true}, {"vz", 4, true}

const ModelInputs euler_inputs = {(const Input[]){FLOW, {0}}, 2, sample_flow};

const ModelInputs bdnk_inputs = {
    (const Input[]){FLOW, {"Ttt", .parity = 0}, {"Ttx", .parity = 1}, {"Tty", .parity = 2},
                    {"Ttz", .parity = 4}, {0}},
    2, sample_with_densities};

/* In the order of shear_index. */
const ModelInputs israel_stewart_inputs = {
    (const Input[]){FLOW, {"pi_xx", .parity = 0}, {"pi_xy", .parity = 3}, {"pi_yy", .parity = 0},
                    {"pi_xz", .parity = 5}, {"pi_yz", .parity = 6}, {"pi_zz", .parity = 0},
                    {"Pi", .parity = 0}, {0}},
    2, sample_with_stress};
/* clang-format on */
