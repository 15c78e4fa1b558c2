/* The entropy, the vorticity, and what the history integrates. */
#include <string.h>

#include "models/fluid/kinematics.h"
#include "models/fluid/observe/derived.h"

/* S^a = s u^a - u_b (T^{ab} - T_0^{ab}) / T = (P u^a - T^{ab} u_b) / T. */
INLINE void entropy_point(Row *slots, int i) {
    double u[4], T[4][4];
    observed_flow(slots, i, u, T);
    slots[SLOT_ENTROPY][i] = (slots[SLOT_P][i] * u[0] - product(T[0], u)) / slots[SLOT_T][i];
}

/* What baryons add to S^a. */
INLINE double baryon_entropy(Row *slots, int a, int i) {
    return -slots[SLOT_MU][i] * slots[SLOT_CURRENT + a][i] / slots[SLOT_T][i];
}

static void find_entropy(const Fluid *fluid, int n, Row *slots) {
#pragma omp simd
    for (int i = 0; i < n; i++)
        entropy_point(slots, i);
    for (int i = 0; fluid->matter == BARYONS && i < n; i++)
        slots[SLOT_ENTROPY][i] += baryon_entropy(slots, 0, i);
}

/* nabla.S = -(T^{ab} - T_0^{ab}) G_{ab} / T. */
INLINE void production_point(Row *slots, int i) {
    double u[4], T[4][4], sum = 0;
    observed_flow(slots, i, u, T);
    const double P = slots[SLOT_P][i], w = slots[SLOT_EPS][i] + P;
    UNROLL
    for (int a = 0; a <= 3; a++) {
        UNROLL
        for (int b = 0; b <= 3; b++) {
            const double viscous = T[a][b] - w * u[a] * u[b] - (a != b ? 0 : a == 0 ? -P : P);
            sum += ((a == 0) == (b == 0) ? -viscous : viscous) * slots[SLOT_G + 4 * a + b][i];
        }
    }
    slots[SLOT_PRODUCTION][i] = sum / slots[SLOT_T][i];
}

static void find_production(const Fluid *fluid, int n, Row *slots) {
    if (!fluid->viscous) {
        memset(slots[SLOT_PRODUCTION], 0, (size_t)n * sizeof(double));
        return;
    }
#pragma omp simd
    for (int i = 0; i < n; i++)
        production_point(slots, i);
    for (int i = 0; fluid->matter == BARYONS && i < n; i++)
        slots[SLOT_PRODUCTION][i] += slots[SLOT_DIFFUSION_ENTROPY][i];
}

/* Kn^2 = (eta/w)^2 (sigma.sigma + theta^2 + a.a), where a is the gradient of ln T across u. With
 * S the symmetric part of G, its projection across u has the trace theta and the square
 * sigma.sigma + theta^2 / 3; and G^{ab} u_b = nabla^a ln T. */
INLINE void knudsen_point(const Media *media, Row *slots, int i) {
    double u[4], d_ln_T[4] = {0}, along[4] = {0}, trace = 0, S2 = 0;
    UNROLL
    for (int a = 0; a <= 3; a++)
        u[a] = slots[SLOT_U + a][i];
    UNROLL
    for (int a = 0; a <= 3; a++) {
        UNROLL
        for (int b = 0; b <= 3; b++) {
            const double G = slots[SLOT_G + 4 * a + b][i], u_b = minkowski(b, b) * u[b];
            const double S = 0.5 * (G + slots[SLOT_G + 4 * b + a][i]);
            d_ln_T[a] += G * u_b;
            along[a] += S * u_b;
            S2 += minkowski(a, a) * minkowski(b, b) * S * S;
            trace += a == b ? minkowski(a, a) * S : 0;
        }
    }
    const double rate = product(along, u), theta = trace + rate;
    const double sum = S2 + 2 * product(along, along) + product(d_ln_T, d_ln_T) + 2 * rate * rate +
                       (2.0 / 3) * theta * theta;
    const Medium medium = medium_at(media, i);
    slots[SLOT_KNUDSEN][i] = medium.eta / (medium.eps + medium.P) * sqrt(greater(0, sum));
}

static void find_knudsen(const Fluid *fluid, int n, Row *slots) {
    Media media;
    observed_media(fluid, n, slots, &media);
#pragma omp simd
    for (int i = 0; i < padded(n); i++)
        knudsen_point(&media, slots, i);
    for (int i = 0; fluid->dense.is_gas && i < n; i++) { /* the rest mass does not count */
        const double eps = slots[SLOT_EPS][i], P = slots[SLOT_P][i];
        slots[SLOT_KNUDSEN][i] *= (eps + P) / thermal_enthalpy(&fluid->dense, eps, P);
    }
}

/* The coordinate components of S^a, times the lapse. */
static void find_entropy_flux(const Model *model, const Batch *batch, Row *slots) {
    for (int i = 0; i < padded(batch->n); i++) {
        Geometry g;
        double u[4], T[4][4], S[4];
        geometry_of(shape_of(model), batch, i, &g);
        observed_flow(slots, i, u, T);
        for (int a = 0; a <= 3; a++)
            S[a] = (slots[SLOT_P][i] * u[a] - product(T[a], u)) / slots[SLOT_T][i] +
                   (model->fluid->matter == BARYONS ? baryon_entropy(slots, a, i) : 0);
        for (int j = 1; j <= 3; j++)
            slots[SLOT_ENTROPY_FLUX + j - 1][i] =
                g.lapse * g.inverse_h[j] * S[j] - (j == 1 ? g.shift * S[0] : 0);
    }
}

INLINE double curl(Row *slots, int a, int b, int i) {
    return slots[SLOT_G + 4 * a + b][i] - slots[SLOT_G + 4 * b + a][i];
}

/* omega^a = (1/2) epsilon^{abcd} u_b nabla_c u_d, whose spatial part is
 * gamma^2 (curl v + v x d_t v) / 2 in flat space. The axes may be a left-handed set. */
static void find_vorticity(const Space *space, int n, Row *slots) {
    const double half = (space->coordinate[0] + 1) % 3 == space->coordinate[1] ? 0.5 : -0.5;
    for (int d = 0; d < 3; d++) {
        const int j = 1 + (d + 1) % 3, k = 1 + (d + 2) % 3;
#pragma omp simd
        for (int i = 0; i < n; i++)
            slots[SLOT_VORTICITY + d][i] = half * (slots[SLOT_U][i] * curl(slots, j, k, i) +
                                                   slots[SLOT_U + j][i] * curl(slots, k, 0, i) +
                                                   slots[SLOT_U + k][i] * curl(slots, 0, j, i));
    }
}

static void find_volume(const Model *model, const Batch *batch, bool produces, Row *slots) {
    const Shape s = shape_of(model);
    for (int i = 0; i < padded(batch->n); i++) {
        Geometry g;
        geometry_of(s, batch, i, &g);
        slots[SLOT_VOLUME][i] = g.volume;
        slots[SLOT_PRODUCTION_RATE][i] = produces ? g.lapse * slots[SLOT_PRODUCTION][i] : 0;
    }
}

/* T^tt over that of the perfect fluid. */
static void find_energy_ratio(int n, Row *slots) {
    const double *eps = slots[SLOT_EPS], *P = slots[SLOT_P], *gamma = slots[SLOT_U];
#pragma omp simd
    for (int i = 0; i < n; i++)
        slots[SLOT_ENERGY_RATIO][i] =
            slots[SLOT_STRESS][i] / ((eps[i] + P[i]) * square(gamma[i]) - P[i]);
}

/* T^tt, where the regulator has removed more than a tenth of the viscosity. */
static void find_cut_energy(int n, Row *slots) {
#pragma omp simd
    for (int i = 0; i < n; i++)
        slots[SLOT_CUT_ENERGY][i] = (slots[SLOT_CUT][i] > 0.1) * slots[SLOT_STRESS][i];
}

/* T^tt, where the fluid is at the regulator's floor, within 1%. */
static void find_vacuum_energy(double floor, int n, Row *slots) {
#pragma omp simd
    for (int i = 0; i < n; i++)
        slots[SLOT_VACUUM_ENERGY][i] = (slots[SLOT_T][i] < 1.01 * floor) * slots[SLOT_STRESS][i];
}

static void find_anisotropy(int n, Row *slots) {
    const double *xx = slots[SLOT_STRESS + 5], *xy = slots[SLOT_STRESS + 6];
    const double *yy = slots[SLOT_STRESS + 10];
#pragma omp simd
    for (int i = 0; i < n; i++) {
        slots[SLOT_STRESS_PLUS][i] = xx[i] - yy[i];
        slots[SLOT_STRESS_CROSS][i] = 2 * xy[i];
        slots[SLOT_STRESS_TRACE][i] = xx[i] + yy[i];
    }
}

void KERNEL(fluid_derive)(const Model *model, const Batch *batch, const bool *wanted, Row *slots) {
    const int n = padded(batch->n);
    if (wants_any(wanted, SLOT_EPS_LANDAU, SLOT_PRODUCTION))
        KERNEL(landau_match)(model->fluid, batch->n, wanted, slots);
    if (wanted[SLOT_PRODUCTION] || wanted[SLOT_PRODUCTION_RATE])
        find_production(model->fluid, n, slots);
    if (wanted[SLOT_VOLUME] || wanted[SLOT_PRODUCTION_RATE])
        find_volume(model, batch, wanted[SLOT_PRODUCTION_RATE], slots);
    if (wanted[SLOT_KNUDSEN])
        find_knudsen(model->fluid, batch->n, slots);
    if (wants_any(wanted, SLOT_ENTROPY_FLUX, SLOT_ENTROPY_FLUX + 3))
        find_entropy_flux(model, batch, slots);
    if (wants_any(wanted, SLOT_VORTICITY, SLOT_VORTICITY + 3))
        find_vorticity(&model->space, n, slots);
    if (wanted[SLOT_ENTROPY])
        find_entropy(model->fluid, n, slots);
    if (wanted[SLOT_ENERGY_RATIO])
        find_energy_ratio(n, slots);
    if (wanted[SLOT_CUT_ENERGY])
        find_cut_energy(n, slots);
    if (wanted[SLOT_VACUUM_ENERGY])
        find_vacuum_energy(model->fluid->regulator.floor, n, slots);
    if (wants_any(wanted, SLOT_SPEEDS, SLOT_STRESS_PLUS))
        fluid_find_speeds(model, batch, slots);
    if (wants_any(wanted, SLOT_STRESS_PLUS, SLOTS))
        find_anisotropy(n, slots);
}
