/* The fields that follow from any fluid's T^{ab}: those of the Landau frame, the energy conditions,
 * the entropy and the vorticity. */
#pragma once

#include "models/fluid/fluid_model.h"

/* Adds them, with the columns of the history that every fluid has. A model calls it last. */
void fluid_add_derived(Model *model);

/* Its second half. */
void fluid_add_columns(Model *model);

/* Those of its columns that count the viscosity which the regulator has taken. */
void fluid_add_cuts(Model *model);

/* The characteristic speeds: their fields, and for fluid_derive their slots. */
void fluid_add_speeds(Model *model);
void fluid_find_speeds(const Model *model, const Batch *batch, Row *slots);

/* Adds a field that measures a viscous correction, and judges its largest magnitude under the
 * criterion "first_order". Its roles may be 0 or INTERNAL. */
void fluid_add_correction(Model *model, int slot, unsigned roles, const char *name);

/* The same for a measure that depends on the observer: it is recorded, and decides nothing. */
void fluid_add_relative_correction(Model *model, int slot, const char *name);

/* Fills the derived slots that are wanted. A model's `observe` calls it last, having filled EPS, P,
 * T and V, and CUT if the regulator cuts a viscosity, and having called observe_flow and, if
 * wants_gradients, observe_gradients. A fluid without a frame is taken to be in Landau's. */
ObserveKernel KERNEL_COPIES(fluid_derive);

/* Its first part. */
typedef void LandauKernel(const Fluid *fluid, int n, const bool *wanted, Row *slots);
LandauKernel KERNEL_COPIES(landau_match);

INLINE bool wants_any(const bool *wanted, int first, int end) {
    bool any = false;
    for (int slot = first; slot < end; slot++)
        any |= wanted[slot];
    return any;
}

/* The medium at the observed T or eps, with its whole viscosity. */
INLINE void observed_media(const Fluid *fluid, int n, Row *slots, Media *media) {
    memcpy(media->row[MEDIUM_T], slots[SLOT_T], (size_t)padded(n) * sizeof(double));
    if (fluid->matter == BARYONS) {
        ALIGNED Row x;
#pragma omp simd
        for (int i = 0; i < padded(n); i++)
            x[i] = 0.25 * logarithm(slots[SLOT_P][i]);
        KERNEL(dense_media)(fluid, DENSE_ROWS, x, slots[SLOT_Y], n, media);
    } else if (fluid->viscous)
        media_from_temperature(fluid, n, media);
    else
        media_from_energy(fluid, slots[SLOT_EPS], n, media);
}

/* An ideal fluid produces no entropy, whatever its gradients. */
INLINE bool wants_gradients(const Fluid *fluid, const bool *wanted) {
    return wants_any(wanted, fluid->viscous ? SLOT_PRODUCTION : SLOT_VORTICITY, SLOT_ENTROPY);
}

/* Fills the slots of eps, P and T, and returns whether any other is wanted. */
INLINE bool observe_media(const Media *media, int n, const bool *wanted, Row *slots) {
    const size_t bytes = (size_t)padded(n) * sizeof(double);
    memcpy(slots[SLOT_EPS], media->row[MEDIUM_EPS], bytes);
    memcpy(slots[SLOT_P], media->row[MEDIUM_P], bytes);
    memcpy(slots[SLOT_T], media->row[MEDIUM_T], bytes);
    return wants_any(wanted, SLOT_V, MAX_SLOTS);
}

INLINE void observe_velocity(Shape s, const double *u, Row *slots, int i) {
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        slots[SLOT_V + j - 1][i] = u[j] / u[0];
}

/* Stores all components, those that vanish and the pressures along idle axes too. */
INLINE void observe_flow(const double *u, double T[4][4], Row *slots, int i) {
    UNROLL
    for (int a = 0; a <= 3; a++) {
        slots[SLOT_U + a][i] = u[a];
        UNROLL
        for (int b = a; b <= 3; b++)
            slots[SLOT_STRESS + 4 * a + b][i] = T[a][b];
    }
}

INLINE void observe_gradients(double G[4][4], Row *slots, int i) {
    UNROLL
    for (int a = 0; a <= 3; a++) {
        UNROLL
        for (int b = 0; b <= 3; b++)
            slots[SLOT_G + 4 * a + b][i] = G[a][b];
    }
}

/* The inverse of observe_flow. */
INLINE void observed_flow(Row *slots, int i, double *u, double T[4][4]) {
    UNROLL
    for (int a = 0; a <= 3; a++) {
        u[a] = slots[SLOT_U + a][i];
        UNROLL
        for (int b = a; b <= 3; b++)
            T[a][b] = T[b][a] = slots[SLOT_STRESS + 4 * a + b][i];
    }
}

/* a.b, over all four components. */
INLINE double product(const double *a, const double *b) {
    return a[1] * b[1] + a[2] * b[2] + a[3] * b[3] - a[0] * b[0];
}

/* cos(acos(r) / 3) to 2e-7, by a fit in the cosine of the half angle, in which it is smooth. */
INLINE double cosine_of_third(double r) {
    static const double fit[] = {0.500000161,  0.577333521, -0.110823456, 0.051549102,
                                 -0.026539815, 0.010624015, -0.002143649};
    const double s = sqrt(lesser(greater(0.5 + 0.5 * r, 0), 1));
    double sum = 0;
    UNROLL
    for (int k = 6; k >= 0; k--)
        sum = sum * s + fit[k];
    return sum;
}

/* The least and the largest eigenvalue of a symmetric 3 x 3 matrix, from their mean, and from the
 * trace of the square and the determinant of its traceless part. */
INLINE Interval eigenvalues(double mean, double trace_of_square, double determinant) {
    const double radius = sqrt(trace_of_square * (2.0 / 3));
    const double r = 4 * determinant / (radius * radius * radius + 1e-100);
    return (Interval){mean - radius * cosine_of_third(-r), mean + radius * cosine_of_third(r)};
}
