/* The paper's cleaning of the curl of X. For each component a of C:
 *     d_t X_i - d_i X_t + (curl varphi)_i = 0,
 *     d_t varphi_i - a^2 (curl X)_i + d_i phi = -varphi_i / tau_1,
 *     d_t phi + b^2 div varphi = -phi / tau_2.
 * In two dimensions only the component of varphi normal to the plane is driven, and phi is not. */
#pragma once

#include "models/bdnk/bdnk.h"
#include "models/fluid/geometry.h"

INLINE bool is_cleaned(const Model *model) {
    return model->space.axes > 1 && bdnk_of(model)->cleaning.enabled;
}

/* Which own_vector holds varphi_k, or -1; and which holds phi. */
INLINE int varphi_vector(int axes, int k) {
    return axes == 3 ? 3 + k : k == 2 ? 2 : -1;
}

enum { PHI_VECTOR = 6 };

/* The largest speed that the user has given, or 0. */
INLINE double cleaning_speed(const Model *model) {
    const Cleaning *c = &bdnk_of(model)->cleaning;
    if (!is_cleaned(model))
        return 0;
    return fmax(fmax(0, c->curl_speed), model->space.axes == 3 ? c->divergence_speed : 0);
}

INLINE bool cleans_at_light_speed(const Model *model) {
    const Cleaning *c = &bdnk_of(model)->cleaning;
    return is_cleaned(model) &&
           (isnan(c->curl_speed) || (model->space.axes == 3 && isnan(c->divergence_speed)));
}

/* The coordinate speed of light along the axis where it is least. One speed must serve all axes, or
 * the derivatives would not form a curl. */
INLINE double slowest_light(Shape s, const Geometry *g) {
    double least = g->inverse_h[1];
    least = s.axes > 1 ? lesser(least, g->inverse_h[2]) : least;
    least = s.axes > 2 ? lesser(least, g->inverse_h[3]) : least;
    return g->lapse * least;
}

/* Sets the rows of one own_vector to a multiple of another, and of `weight` if it is given. */
INLINE void vector_scale(const Model *model, const Batch *batch, int to, double factor,
                         const double *weight, int from, Row *rows) {
    const Shape s = shape_of(model);
    const int n = padded(batch->n);
    for (int a = 0; a <= s.velocities; a++) {
        const double *q = variable_at(batch, own_vector(s, from) + a, 0);
        double *row = rows[own_vector(s, to) + a];
        if (weight) {
#pragma omp simd
            for (int i = 0; i < n; i++)
                row[i] = factor * weight[i] * q[i];
        } else {
#pragma omp simd
            for (int i = 0; i < n; i++)
                row[i] = factor * q[i];
        }
    }
}

/* `light2` is the square of slowest_light, or NULL where that is 1. As it may vary in space, it
 * goes with varphi, which vanishes on a solution, and not with X. */
INLINE void cleaning_flux(const Model *model, const Batch *batch, int d, const double *light2,
                          Row *F) {
    const Cleaning *c = &bdnk_of(model)->cleaning;
    const bool a_is_light = isnan(c->curl_speed), b_is_light = isnan(c->divergence_speed);
    const double a2 = a_is_light ? 1 : square(c->curl_speed);
    const double b2 = b_is_light ? 1 : square(c->divergence_speed);
    int axes = model->space.axes;
    for (int turn = 1; turn <= 2; turn++) {
        int i = (d + turn) % 3, k = 3 - d - i;
        double epsilon_idk = turn == 1 ? -1 : 1;
        if (i < axes)
            vector_scale(model, batch, i, epsilon_idk, a_is_light ? light2 : NULL,
                         varphi_vector(axes, k), F);
        if (k < axes)
            vector_scale(model, batch, varphi_vector(axes, i), -a2 * epsilon_idk, NULL, k, F);
    }
    if (axes == 3) {
        vector_scale(model, batch, varphi_vector(3, d), 1, NULL, PHI_VECTOR, F);
        vector_scale(model, batch, PHI_VECTOR, b2, b_is_light ? light2 : NULL, varphi_vector(3, d),
                     F);
    }
}

INLINE void cleaning_source(const Model *model, const Batch *batch, Row *S) {
    const Cleaning *c = &bdnk_of(model)->cleaning;
    int axes = model->space.axes;
    for (int k = axes == 3 ? 0 : 2; k < 3; k++)
        vector_scale(model, batch, varphi_vector(axes, k), -1 / c->curl_time, NULL,
                     varphi_vector(axes, k), S);
    if (axes == 3)
        vector_scale(model, batch, PHI_VECTOR, -1 / c->divergence_time, NULL, PHI_VECTOR, S);
}
