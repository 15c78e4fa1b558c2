/* From the ideal fluid's densities to its energy density and pressure. */
#include "models/euler/point.h"
#include "models/primitive/repair.h"

INLINE void densities_point(Shape s, Points *points, int i) {
    Geometry g;
    double q[4], T0[4], M2 = 0;
    geometry_of(s, &points->batch, i, &g);
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        q[a] = points->batch.q[a * points->batch.stride + i];
    undensitise(s, &g, q, T0);
    UNROLL
    for (int j = 1; j <= s.velocities; j++) {
        points->M[j][i] = T0[j];
        M2 += T0[j] * T0[j];
    }
    points->E[i] = T0[0];
    points->M2[i] = M2;
}

INLINE void densities_loop(Shape s, Points *points) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        densities_point(s, points, i);
}

/* Within a step |M| may overshoot E a little. That is taken as all but lightlike; `bounds` rejects
 * a point that ends a step so. */
INLINE void recover_point(Points *points, double P0, double cs2, int i) {
    double E = points->E[i], M2 = lesser(points->M2[i], (1 - 1e-12) * E * E);
    double w_gamma2 = ideal_inertia(E, M2, P0, cs2);
    points->eps[i] = E - M2 / w_gamma2;
    points->w_gamma2[i] = w_gamma2;
}

static void recover_linear(Points *points, double cs2) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++) {
        recover_point(points, 0, cs2, i);
        points->thermodynamics[IDEAL_P][i] = cs2 * points->eps[i];
        points->thermodynamics[IDEAL_CS2][i] = cs2;
    }
}

/* Newton's method: the same recovery on the tangent to P(eps). Every point takes the same number of
 * iterations, so that its result does not depend on its neighbours in the batch. */
static void recover_tabulated(Points *points, const Fluid *fluid) {
    enum { ITERATIONS = 4 };
    const int n = padded(points->batch.n);
    const Interval range = fluid->energies;
    const double *P = points->thermodynamics[IDEAL_P], *cs2 = points->thermodynamics[IDEAL_CS2];
    ALIGNED Row guess;
    recover_linear(points, 0.25);
    for (int iteration = 0;; iteration++) {
#pragma omp simd
        for (int i = 0; i < n; i++)
            guess[i] = lesser(greater(points->eps[i], 0.5 * range.low), 2 * range.high);
        lookup_evaluate(fluid->lookup, IDEAL_COLUMNS, guess, n, points->thermodynamics);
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
    SPECIALISE(model, densities_loop, points);
    if (fluid->linear)
        recover_linear(points, fluid->cs2);
    else
        recover_tabulated(points, fluid);
}
