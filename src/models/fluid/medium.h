/* The medium at a batch of points. Only this file and fluid.c know how it is tabulated. */
#pragma once

#include "models/fluid/fluid.h"

/* The look-up of a viscous fluid is by T, and has all later rows as its columns. That of an ideal
 * one is by eps, and has all earlier rows. */
enum {
    MEDIUM_T,
    MEDIUM_P,
    MEDIUM_CS2,
    MEDIUM_EPS,
    MEDIUM_C_PLUS,
    MEDIUM_ETA, /* a flux needs none from here on */
    MEDIUM_ZETA,
    MEDIUM_CHI,
    MEDIUM_LAMBDA,
    MEDIUM_ROWS,

    /* Baryons have no look-up, and these rows too. A flux needs only the first. */
    MEDIUM_N = MEDIUM_ROWS,
    MEDIUM_MU,
    MEDIUM_STIFFNESS,
    MEDIUM_KAPPA,
    MEDIUM_PN,
    MEDIUM_SUSCEPTIBILITY,
    MEDIUM_ALPHA_X,
    MEDIUM_ALPHA_Y,
    MEDIUM_FAULT, /* 1 if a coefficient is negative or not finite, or P is not convex; else 0 */
    DENSE_ROWS,

    /* Cold matter has n, the fault, and this. */
    MEDIUM_VISCOUS_SHARE = MEDIUM_MU
};

_Static_assert(MEDIUM_ROWS - MEDIUM_P == LOOKUP_COLUMNS, "the look-up by T has all other rows");

typedef struct {
    ALIGNED Row row[DENSE_ROWS];
} Media;

/* An ideal fluid has only the first four members. */
INLINE Medium medium_at(const Media *media, ptrdiff_t i) {
    const Row *row = media->row;
    return (Medium){row[MEDIUM_T][i],      row[MEDIUM_EPS][i],
                    row[MEDIUM_P][i],      row[MEDIUM_CS2][i],
                    row[MEDIUM_ETA][i],    row[MEDIUM_ZETA][i],
                    row[MEDIUM_CHI][i],    row[MEDIUM_LAMBDA][i],
                    row[MEDIUM_C_PLUS][i], .stiffness = row[MEDIUM_CS2][i]};
}

INLINE Medium medium_of(Matter matter, const Media *media, ptrdiff_t i) {
    Medium m = medium_at(media, i);
    if (matter == COLD)
        m.viscous_share = media->row[MEDIUM_VISCOUS_SHARE][i];
    if (matter != BARYONS)
        return m;
    m.stiffness = media->row[MEDIUM_STIFFNESS][i];
    m.n = media->row[MEDIUM_N][i];
    m.kappa = media->row[MEDIUM_KAPPA][i];
    m.Pn = media->row[MEDIUM_PN][i];
    m.susceptibility = media->row[MEDIUM_SUSCEPTIBILITY][i];
    m.alpha_x = media->row[MEDIUM_ALPHA_X][i];
    m.alpha_y = media->row[MEDIUM_ALPHA_Y][i];
    return m;
}

/* Sets the media of baryons from their x and y. Up to MEDIUM_ETA, only what a flux needs. */
typedef void DenseKernel(const Fluid *fluid, int rows, const double *x, const double *y, int n,
                         Media *media);
DenseKernel KERNEL_COPIES(dense_media);

/* The same for cold matter, from its H. */
typedef void ColdKernel(const Fluid *fluid, int rows, const double *H, double softening, int n,
                        Media *media);
ColdKernel KERNEL_COPIES(cold_media);

/* A coefficient on n points, from rows of the STATE_VARIABLES. It may use the room. */
INLINE const double *coefficient_row(Coefficient coefficient, const double *const *variables, int n,
                                     double *room) {
    enum { ENTROPY = 6 };
    static const Row zero;
    const Program *program = coefficient.formula ? formula_program(coefficient.formula) : NULL;
    if (!program || (program->operation == OP_CONSTANT && program->value == 0))
        return zero;
    const double *values = KERNEL(program_run)(program, variables, n, room);
    if (!coefficient.per_entropy)
        return values;
#pragma omp simd
    for (int i = 0; i < n; i++)
        room[i] = values[i] * variables[ENTROPY][i];
    return room;
}

/* All but T, into rows that lie `stride` apart and start with MEDIUM_P. */
INLINE void medium_store(Medium m, double *P, ptrdiff_t stride) {
    P[0] = m.P;
    P[(MEDIUM_CS2 - MEDIUM_P) * stride] = m.cs2;
    P[(MEDIUM_EPS - MEDIUM_P) * stride] = m.eps;
    P[(MEDIUM_ETA - MEDIUM_P) * stride] = m.eta;
    P[(MEDIUM_ZETA - MEDIUM_P) * stride] = m.zeta;
    P[(MEDIUM_CHI - MEDIUM_P) * stride] = m.chi_over_cs2;
    P[(MEDIUM_LAMBDA - MEDIUM_P) * stride] = m.lambda;
    P[(MEDIUM_C_PLUS - MEDIUM_P) * stride] = m.c_plus;
}

/* A conformal medium scales: energies as T^4 and viscosities as T^3. */
INLINE void scale_medium(Medium m, Media *media, int i) {
    // NOLINTNEXTLINE(clang-analyzer-core.*): an earlier loop over the same points has set them
    const double T = media->row[MEDIUM_T][i], T3 = T * T * T, T4 = T3 * T;
    medium_store((Medium){T, m.eps * T4, m.P * T4, m.cs2, m.eta * T3, 0, m.chi_over_cs2 * T3,
                          m.lambda * T3, .c_plus = m.c_plus},
                 &media->row[MEDIUM_P][i], ROW);
}

/* Sets a viscous fluid's media from their temperatures: the first so many rows at least. */
INLINE void media_rows_from_temperature(const Fluid *fluid, int rows, int n, Media *media) {
    if (!fluid->conformal) {
        lookup_evaluate(fluid->lookup, rows - MEDIUM_P, media->row[MEDIUM_T], n,
                        media->row + MEDIUM_P);
        return;
    }
    const Medium unit = fluid->unit;
#pragma omp simd
    for (int i = 0; i < padded(n); i++)
        scale_medium(unit, media, i);
}

INLINE void media_from_temperature(const Fluid *fluid, int n, Media *media) {
    media_rows_from_temperature(fluid, MEDIUM_ROWS, n, media);
}

/* The same from ln T. */
INLINE void media_from_log_temperature(const Fluid *fluid, int rows, const double *ln_T, int n,
                                       Media *media) {
#pragma omp simd
    for (int i = 0; i < padded(n); i++)
        media->row[MEDIUM_T][i] = exponential(ln_T[i]);
    media_rows_from_temperature(fluid, rows, n, media);
}

/* Sets an ideal fluid's P and cs2 for these energy densities; and T, unless P = cs2 eps. */
INLINE void media_from_energy(const Fluid *fluid, const double *eps, int n, Media *media) {
    if (!fluid->linear) {
        lookup_evaluate(fluid->lookup, MEDIUM_EPS, eps, n, media->row);
        return;
    }
    const double cs2 = fluid->cs2;
#pragma omp simd
    for (int i = 0; i < padded(n); i++) {
        // NOLINTNEXTLINE(clang-analyzer-core.*): an earlier loop over the same points has set them
        media->row[MEDIUM_P][i] = cs2 * eps[i];
        media->row[MEDIUM_CS2][i] = cs2;
    }
}
