/* The medium of a star, with its softened surface. Its frame has
 *     (tau_eps, tau_Q) = (a1, a2) (4 eta/3 + zeta) / (4 cs2 w (1 - cs2)^2),
 * and with that last factor F2 to F4 are causal for every cs2 < 1. */
#include "models/star/star.h"

/* The tail ends here, in H / delta: far below the vacuum's density, and above LEAST_ENTHALPY. */
static const double DEEPEST = -50;

/* The viscosity is halved where y is this many times delta, three cells below the surface. Further
 * out its relaxation times would make the tail unstable. */
static const double VISCOUS_DEPTH = 4;

typedef struct {
    ALIGNED Row y, slope, w; /* the slope is dy/dH */
} Softened;

/* The last term of y restores what 1 + e has lost to round-off. */
static void soften(const double *H, double delta, int n, Softened *soft) {
    const double inverse_delta = 1 / delta;
#pragma omp simd
    for (int i = 0; i < n; i++)
        soft->w[i] = exponential(greater(DEEPEST, -fabs(H[i]) * inverse_delta));
#pragma omp simd
    for (int i = 0; i < n; i++) {
        const double e = soft->w[i], sum = 1 + e, inverse = 1 / sum;
        soft->y[i] = greater(0, H[i]) + delta * (logarithm(sum) + (e - (sum - 1)) * inverse);
        soft->slope[i] = (H[i] > 0 ? 1 : e) * inverse;
    }
}

/* The look-up leaves a ColdState in the rows from MEDIUM_P on. With q the slope,
 * 1 / cs2 = q / cs2_0 + (1 - q) (1 / delta - 1). */
static void find_states(const Star *star, const double *H, double delta, int n, Softened *soft,
                        Row *row) {
    const double tail = 1 / delta - 1;
    soften(H, delta, n, soft);
    lookup_evaluate(star->eos->lookup, COLD_COLUMNS, soft->y, n, row + MEDIUM_P);
#pragma omp simd
    for (int i = 0; i < n; i++) {
        const double q = soft->slope[i], P = row[MEDIUM_P][i], cs2 = row[MEDIUM_CS2][i];
        soft->w[i] = q * (row[MEDIUM_EPS][i] + P);
        row[MEDIUM_T][i] = row[MEDIUM_P + COLD_COLUMNS - 1][i];
        row[MEDIUM_EPS][i] = soft->w[i] - P;
        row[MEDIUM_CS2][i] = cs2 / (q + (1 - q) * tail * cs2);
    }
}

/* frame_c_plus, for a1 and a2 over (1 - cs2)^2; or sound's speed in an ideal fluid. */
static void find_speeds(const Fluid *fluid, int n, Row *row) {
    const double per_a1 = fluid->viscous ? 1 / fluid->frame.a1 : 0;
    const double per_a2 = fluid->viscous ? 1 / fluid->frame.a2 : 0;
#pragma omp simd
    for (int i = 0; i < n; i++) {
        const double cs2 = row[MEDIUM_CS2][i], b = square(1 - cs2), b2 = b * per_a2;
        row[MEDIUM_C_PLUS][i] = sqrt(cs2 * (1 + 2 * b2 + 2 * sqrt(b2 * (1 + b2) + b * per_a1)));
    }
}

static void find_frame(const Fluid *fluid, double delta, int n, const Softened *soft, Row *row) {
    static const Row zero;
    ALIGNED Row room[2];
#pragma omp simd
    for (int i = 0; i < n; i++)
        row[MEDIUM_N][i] = soft->w[i] / row[MEDIUM_T][i];
    const double *const variables[] = {
        zero,          row[MEDIUM_T], row[MEDIUM_N], row[MEDIUM_EPS],
        row[MEDIUM_P], soft->w,       zero,          row[MEDIUM_CS2]};
    const double *shear = coefficient_row(fluid->eta, variables, n, room[0]);
    const double *bulk = coefficient_row(fluid->zeta, variables, n, room[1]);
    const Frame frame = fluid_closing_frame(fluid);
    const double highest = fluid->star->eos->highest,
                 depth8 = square(square(square(VISCOUS_DEPTH * delta)));
#pragma omp simd
    for (int i = 0; i < n; i++) {
        const double cs2 = row[MEDIUM_CS2][i], zeta = bulk[i],
                     y8 = square(square(square(soft->y[i])));
        const double eta = shear[i] + zeta == 0 ? NO_VISCOSITY * row[MEDIUM_P][i] : shear[i];
        const double chi = (eta * (1.0 / 3) + 0.25 * zeta) / square(cs2 * (1 - cs2));
        row[MEDIUM_ETA][i] = eta;
        row[MEDIUM_ZETA][i] = zeta;
        row[MEDIUM_CHI][i] = frame.a1 * chi;
        row[MEDIUM_LAMBDA][i] = frame.a2 * chi * cs2;
        row[MEDIUM_VISCOUS_SHARE][i] = y8 / (y8 + depth8);
        row[MEDIUM_FAULT][i] =
            ((lesser(shear[i], zeta) + (chi - chi) >= 0) & (soft->y[i] <= highest)) ? 0 : 1;
    }
}

void KERNEL(cold_media)(const Fluid *fluid, int rows, const double *H, double softening, int points,
                        Media *media) {
    const int n = padded(points);
    Softened soft;
    find_states(fluid->star, H, softening, n, &soft, media->row);
    find_speeds(fluid, n, media->row);
    if (rows > MEDIUM_ETA)
        find_frame(fluid, softening, n, &soft, media->row);
}

void KERNEL(star_pressure)(const Model *model, const Batch *batch, const double *H, double *P,
                           double *w) {
    const int n = padded(batch->n);
    Softened soft;
    Media media;
    find_states(model->fluid->star, H, batch->surface.softening, n, &soft, media.row);
    memcpy(P, media.row[MEDIUM_P], (size_t)n * sizeof *P);
    memcpy(w, soft.w, (size_t)n * sizeof *w);
}
