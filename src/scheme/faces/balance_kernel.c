/* Faces that hold a static star to round-off, by hydrostatic reconstruction (Audusse and others,
 * 2004). At rest psi = H + ln lapse is constant, so psi is limited beside H. Both sides of a face
 * are lifted to its higher potential, H* = psi - max(psi - H), and the Kurganov-Tadmor flux F is
 * that of those states. A cell's momentum then gets -[F - P(H*)] - ([P] / [H]) [psi], over the
 * spacing, where [ ] is the difference between the cell's own two faces. */
#include "scheme/faces/faces.h"
#include "scheme/faces/reconstruction.h"

/* The density changes e-fold when H changes by cs2. From a cell to its face it may do so this many
 * times. */
static const double MOST_CHANGE = 1.5;

/* Towards the surface, where the grid cannot resolve the density, theta falls to minmod's. With
 * more, the overtones grow. */
static void choose_theta(double most, const double *H, const double *cs2, int n, double *theta) {
#pragma omp simd
    for (int i = 0; i < n; i++) {
        const double calm = square(square(cs2[i]));
        theta[i] = 1 + (most - 1) * calm / (calm + square(square(H[i + 1] - H[i - 1])));
    }
}

static void limit(const double *theta, const double *q, int n, double *lower, double *upper) {
#pragma omp simd
    for (int i = 0; i < n; i++) {
        const double slope = limited_slope(LIMIT_THETA, theta[i], q[i] - q[i - 1], q[i + 1] - q[i]);
        lower[i] = q[i] - 0.5 * slope;
        upper[i] = q[i] + 0.5 * slope;
    }
}

static void cap_change(const double *H, const double *cs2, int n, double *lower, double *upper) {
#pragma omp simd
    for (int i = 0; i < n; i++) {
        const double most = MOST_CHANGE * cs2[i];
        const double change = greater(-most, lesser(most, upper[i] - H[i]));
        lower[i] = H[i] - change;
        upper[i] = H[i] + change;
    }
}

typedef struct {
    const double *lower, *upper;
} Sides;

/* [P] / [H] tends to w where [H] is lost in round-off. */
static void weigh(const Model *model, const Batch *batch, Sides H, Sides psi, const double *cs2,
                  double *force) {
    ALIGNED Row P[2], w[2];
    model->kernels->pressure(model, batch, H.lower, P[0], w[0]);
    model->kernels->pressure(model, batch, H.upper, P[1], w[1]);
    const double *lapse = GEOMETRY_ROW(batch->geometry, lapse);
    const double *inverse_X = GEOMETRY_ROW(batch->geometry, inverse_h[1]);
#pragma omp simd
    for (int i = 0; i < padded(batch->n); i++) {
        const double dH = H.upper[i] - H.lower[i], small = square(1e-4 * cs2[i]);
        const double mean_w =
            ((P[1][i] - P[0][i]) * dH + 0.5 * (w[0][i] + w[1][i]) * small) / (square(dH) + small);
        force[i] = -2 * lapse[i] * inverse_X[i] * mean_w * (psi.upper[i] - psi.lower[i]);
    }
}

static void lift(Sides psi, int n, double *lower, double *upper) {
#pragma omp simd
    for (int i = 0; i < n; i++) {
        const double potential = greater(psi.upper[i] - upper[i], psi.lower[i + 1] - lower[i + 1]);
        upper[i] = psi.upper[i] - potential;
        lower[i + 1] = psi.lower[i + 1] - potential;
    }
}

void KERNEL(reconstruct_balanced)(const Model *model, const Scheme *scheme, const Line *line,
                                  int count, const double *const *rows, Row *lower, Row *upper,
                                  double *force) {
    const Batch *batch = &line->batch;
    const int n = padded(batch->n + 1), h = model->star.enthalpy;
    const double *H = rows[h] + 1, *cs2 = batch->auxiliary + model->star.cs2 * batch->stride;
    const double *potential = GEOMETRY_ROW(batch->geometry, potential);
    ALIGNED Row theta = {0}, psi, psi_lower, psi_upper;
#pragma omp simd
    for (int i = 0; i < n + LANES; i++)
        psi[i] = H[i - 1] + potential[i - 1];
    choose_theta(scheme->reconstruction == MC ? 2 : scheme->theta, H, cs2, n, theta);
    for (int k = 0; k < count; k++)
        limit(theta, rows[k] + 1, n, lower[k], upper[k]);
    limit(theta, psi + 1, n, psi_lower, psi_upper);
    cap_change(H, cs2, n, lower[h], upper[h]);
    psi_lower[n] = lower[h][n] = 0;
    weigh(model, batch, (Sides){lower[h], upper[h]}, (Sides){psi_lower, psi_upper}, cs2, force);
    lift((Sides){psi_lower, psi_upper}, padded(batch->n), lower[h], upper[h]);
}
