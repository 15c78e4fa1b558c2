/* The paper's cleaning of the curl of X. For each component a of C:
 *     d_t X_i - d_i X_t + (curl varphi)_i = 0,
 *     d_t varphi_i - a^2 (curl X)_i + d_i phi = -varphi_i / tau_1,
 *     d_t phi + b^2 div varphi = -phi / tau_2.
 * In two dimensions only the component of varphi normal to the plane is driven, and phi is not. */
#pragma once

#include "models/bdnk/bdnk.h"

INLINE bool is_cleaned(const Model *model) {
    return bdnk_of(model)->cleaning.enabled;
}

/* The group of variables that holds varphi_k, or -1; and the one that holds phi. */
INLINE int varphi_group(int axes, int k) {
    return axes == 3 ? GROUP_X + 3 + k : k == 2 ? GROUP_X + 2 : -1;
}

enum { GROUP_PHI = GROUP_X + 6 };

INLINE double cleaning_speed(const Model *model) {
    const Cleaning *c = &bdnk_of(model)->cleaning;
    if (!is_cleaned(model))
        return 0;
    return model->space.axes == 3 ? greater(c->curl_speed, c->divergence_speed) : c->curl_speed;
}

INLINE double cleaning_rate(const Model *model) {
    const Cleaning *c = &bdnk_of(model)->cleaning;
    if (!is_cleaned(model))
        return 0;
    return 1 / (model->space.axes == 3 ? lesser(c->curl_time, c->divergence_time) : c->curl_time);
}

/* Sets one group of rows to a multiple of one group of variables. */
INLINE void group_scale(const Model *model, const Batch *batch, int to, double factor, int from,
                        Row *rows) {
    const int components = components_of(model), n = padded(batch->n);
    for (int a = 0; a < components; a++) {
        const double *q = batch->q + (from * components + a) * batch->stride;
        double *row = rows[to * components + a];
#pragma omp simd
        for (int i = 0; i < n; i++)
            row[i] = factor * q[i];
    }
}

INLINE void cleaning_flux(const Model *model, const Batch *batch, int d, Row *F) {
    const Cleaning *c = &bdnk_of(model)->cleaning;
    int axes = model->space.axes;
    for (int turn = 1; turn <= 2; turn++) {
        int i = (d + turn) % 3, k = 3 - d - i;
        double epsilon_idk = turn == 1 ? -1 : 1;
        if (i < axes)
            group_scale(model, batch, GROUP_X + i, epsilon_idk, varphi_group(axes, k), F);
        if (k < axes)
            group_scale(model, batch, varphi_group(axes, i), -square(c->curl_speed) * epsilon_idk,
                        GROUP_X + k, F);
    }
    if (axes == 3) {
        group_scale(model, batch, varphi_group(3, d), 1, GROUP_PHI, F);
        group_scale(model, batch, GROUP_PHI, square(c->divergence_speed), varphi_group(3, d), F);
    }
}

INLINE void cleaning_source(const Model *model, const Batch *batch, Row *S) {
    const Cleaning *c = &bdnk_of(model)->cleaning;
    int axes = model->space.axes;
    for (int k = axes == 3 ? 0 : 2; k < 3; k++)
        group_scale(model, batch, varphi_group(axes, k), -1 / c->curl_time, varphi_group(axes, k),
                    S);
    if (axes == 3)
        group_scale(model, batch, GROUP_PHI, -1 / c->divergence_time, GROUP_PHI, S);
}
