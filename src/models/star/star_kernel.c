/* A star's sources, and the stilling of its vacuum. */
#include "models/primitive/primitive.h"
#include "models/star/star.h"

static const Shape STAR_SHAPE = {1, 1, true, 0, COLD};

/* Momentum is taken away below this many times the vacuum's E, and beyond this share of E. */
static const double STILL_BELOW = 1e3, MOST_MOMENTUM = 0.999;

void KERNEL(star_still_vacuum)(const Batch *batch, double *q, double *cut) {
    const double least = STILL_BELOW * batch->surface.dry;
    double *S = q + batch->stride;
#pragma omp simd
    for (int i = 0; i < padded(batch->n); i++) {
        const double most = q[i] < least ? 0 : MOST_MOMENTUM * q[i];
        const double kept = greater(-most, lesser(most, S[i]));
        cut[i] = fabs(S[i] - kept);
        S[i] = kept;
    }
}

/* The source of S, and what gravity adds to that of u. */
INLINE void add_gravity(const Batch *batch, Row *S, int i) {
    const int u = layout_for(STAR_SHAPE).primitives + 1;
    const double *sources = batch->auxiliary + auxiliaries_for(STAR_SHAPE).sources * batch->stride;
    Geometry g;
    geometry_of(STAR_SHAPE, batch, i, &g);
    S[1][i] = g.lapse * (sources[STAR_SOURCE * batch->stride + i] -
                         g.d_lapse[1] * g.inverse_h[1] * sources[STAR_EXCESS * batch->stride + i]);
    S[u][i] -= g.lapse * g.acceleration * sqrt(1 + square(*variable_at(batch, u, i)));
}

/* Completes what defer_lapse has left open. */
void KERNEL(star_source)(const Model *model, const Batch *points, Row *S) {
    const Batch batch = *points;
    const Range evolved = model->differentiated;
    const int n = padded(batch.n);
    const double *lapse = GEOMETRY_ROW(batch.geometry, lapse);
    for (int k = 0; k < evolved.count; k++) {
        const double *rate =
            batch.auxiliary + (auxiliaries_for(STAR_SHAPE).rates + k) * batch.stride;
#pragma omp simd
        for (int i = 0; i < n; i++)
            S[evolved.first + k][i] = lapse[i] * rate[i];
    }
#pragma omp simd
    for (int i = 0; i < n; i++)
        add_gravity(&batch, S, i);
}
