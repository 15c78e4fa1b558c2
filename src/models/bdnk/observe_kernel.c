/* From BDNK's variables to its fields. */
#include "models/bdnk/observe.h"

INLINE void observe_point(Shape s, Points *points, Row *slots, int i) {
    Point p;
    Stress stress;
    point_close(s, points, i, &p, &stress);
    observe_closed(s, &p, &stress, slots, i);
}

INLINE void observe_loop(Shape s, Points *points, Row *slots) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        observe_point(s, points, slots, i);
}

/* The magnitudes of X_d - d_d C and of the curl d_d X_e - d_e X_d, over all components of C. The
 * first is measured against |dC|, but not against a gradient whose Knudsen number is under 1e-4. */
INLINE void violations_point(Shape s, Points *points, Row *slots, int i) {
    const Batch *batch = &points->batch;
    const int components = 1 + s.velocities;
    double constraint = 0, curl = 0, gradient = 0;
    UNROLL
    for (int a = 0; a < components; a++) {
        UNROLL
        for (int d = 0; d < s.axes; d++) {
            constraint +=
                square(batch_gradient(batch, d, a, i) - variable_at(s, points, GROUP_X + d, a, i));
            gradient += square(batch_gradient(batch, d, a, i));
            UNROLL
            for (int e = 0; e < d; e++)
                curl += square(batch_gradient(batch, d, (1 + e) * components + a, i) -
                               batch_gradient(batch, e, (1 + d) * components + a, i));
        }
    }
    slots[SLOT_CONSTRAINT][i] = sqrt(constraint);
    const Medium m = medium_load(points->medium, i);
    const double negligible = 1e-4 * points->T[i] * (m.eps + m.P) / (m.eta + m.zeta);
    slots[SLOT_CONSTRAINT_SCALE][i] = greater(sqrt(gradient), negligible);
    slots[SLOT_CURL][i] = sqrt(curl);
}

INLINE void violations_loop(Shape s, Points *points, Row *slots) {
    const int n = padded(points->batch.n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        violations_point(s, points, slots, i);
}

/* These need no closure. */
static void observe_thermodynamics(Points *points, Row *slots) {
    for (int i = 0; i < padded(points->batch.n); i++) {
        const Medium medium = medium_load(points->medium, i);
        slots[SLOT_EPS][i] = medium.eps;
        slots[SLOT_P][i] = medium.P;
        slots[SLOT_T][i] = points->T[i];
    }
}

void KERNEL(bdnk_observe)(const Model *model, const Batch *batch, const bool *wanted, Row *slots) {
    Points points;
    KERNEL(points_close)(model, batch, &points);
    if (!wants_any(wanted, SLOT_V, SLOTS)) {
        observe_thermodynamics(&points, slots);
        return;
    }
    SPECIALISE(model, observe_loop, &points, slots);
    if (wants_any(wanted, SLOT_CONSTRAINT, SLOT_CURL + 1))
        SPECIALISE_SPACE(model->space, false, violations_loop, &points, slots);
    KERNEL(fluid_derive)(model, batch, wanted, slots);
}
