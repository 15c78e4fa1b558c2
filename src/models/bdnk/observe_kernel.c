/* From BDNK's variables to its fields. */
#define ONLY_NEUTRAL
#include "models/bdnk/observe.h"

INLINE void observe_point(Shape s, Points *points, Row *slots, int i) {
    Point p;
    Stress stress;
    point_close(s, points, i, &p, &stress);
    observe_closed(s, &p, &stress, slots, i);
}

/* The magnitudes of X_d - d_d C and of the curl d_d X_e - d_e X_d, over all components of C. The
 * first is measured against |dC|, but not against a gradient whose Knudsen number is under 1e-4. */
INLINE void violations_point(Shape s, Points *points, Row *slots, int i) {
    const Batch *batch = &points->batch;
    const int components = layout_for(s).vector;
    double constraint = 0, curl = 0, gradient = 0;
    UNROLL
    for (int a = 0; a <= s.velocities; a++) {
        UNROLL
        for (int d = 0; d < s.axes; d++) {
            constraint += square(batch_gradient(batch, d, a, i) -
                                 *variable_at(batch, own_vector(s, d) + a, i));
            gradient += square(batch_gradient(batch, d, a, i));
            UNROLL
            for (int e = 0; e < d; e++)
                curl += square(batch_gradient(batch, d, (1 + e) * components + a, i) -
                               batch_gradient(batch, e, (1 + d) * components + a, i));
        }
    }
    slots[SLOT_CONSTRAINT][i] = sqrt(constraint);
    const Medium m = medium_at(&points->media, i);
    const double negligible = 1e-4 * m.T * (m.eps + m.P) / (m.eta + m.zeta);
    slots[SLOT_CONSTRAINT_SCALE][i] = greater(sqrt(gradient), negligible);
    slots[SLOT_CURL][i] = sqrt(curl);
}

void KERNEL(bdnk_observe)(const Model *model, const Batch *batch, const bool *wanted, Row *slots) {
    Points points;
    KERNEL(points_close)(model, batch, &points);
    if (!observe_media(&points.media, batch->n, wanted, slots))
        return;
    FOR_POINTS(model, batch->n, observe_point, &points, slots);
    if (wants_any(wanted, SLOT_CONSTRAINT, SLOT_CURL + 1))
        FOR_POINTS_WITH(false, model, batch->n, violations_point, &points, slots);
    KERNEL(fluid_derive)(model, batch, wanted, slots);
}
