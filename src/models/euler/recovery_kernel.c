/* From the ideal fluid's densities to its energy density and pressure. */
#define ONLY_NEUTRAL
#include "models/euler/point.h"
#include "models/fluid/repair.h"

INLINE void densities_point(Shape s, Points *points, int i) {
    Geometry g;
    double T0[4];
    geometry_of(s, &points->batch, i, &g);
    densities_load(s, &points->batch, &g, i, T0);
    vector_store(s, T0, &points->T0[0][i], ROW);
    points->M2[i] = spatial_square(s, T0);
}

/* Within a step |M| may overshoot E a little. That is taken as all but lightlike; `bounds` rejects
 * a point that ends a step so. */
INLINE void recover_point(Points *points, double P0, double cs2, int i) {
    double E = points->T0[0][i], M2 = lesser(points->M2[i], (1 - 1e-12) * E * E);
    double w_gamma2 = ideal_inertia(E, M2, P0, cs2);
    points->media.row[MEDIUM_EPS][i] = E - M2 / w_gamma2;
    points->w_gamma2[i] = w_gamma2;
}

static void recover_linear(Points *points, double cs2) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        recover_point(points, 0, cs2, i);
}

/* Newton's method: the same recovery on the tangent to P(eps). Every point takes the same number of
 * iterations, so that its result does not depend on its neighbours in the batch. */
static void recover_tabulated(Points *points, const Fluid *fluid) {
    enum { ITERATIONS = 4 };
    const int n = padded(points->batch.n);
    const Interval range = fluid->admitted.energies;
    const double *P = points->media.row[MEDIUM_P], *cs2 = points->media.row[MEDIUM_CS2];
    const double *eps = points->media.row[MEDIUM_EPS];
    ALIGNED Row guess;
    recover_linear(points, 0.25);
    for (int iteration = 0;; iteration++) {
#pragma omp simd
        for (int i = 0; i < n; i++)
            guess[i] = lesser(greater(eps[i], 0.5 * range.low), 2 * range.high);
        media_from_energy(fluid, guess, n, &points->media);
        if (iteration == ITERATIONS)
            return;
#pragma omp simd
        for (int i = 0; i < n; i++)
            recover_point(points, P[i] - cs2[i] * guess[i], cs2[i], i);
    }
}

void KERNEL(euler_recover)(const Model *model, const Batch *batch, Points *points) {
    const Fluid *fluid = model->fluid;
    points->batch = *batch;
    FOR_POINTS(model, batch->n, densities_point, points);
    if (!fluid->linear) {
        recover_tabulated(points, fluid);
        return;
    }
    recover_linear(points, fluid->cs2);
    media_from_energy(fluid, points->media.row[MEDIUM_EPS], batch->n, &points->media);
}
