#include "spacetime/geometry.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/simd.h"

static void differentiate_metric(const MetricFunctions *d, const int coordinate[3], int m,
                                 Geometry *g) {
    g->d_lapse[m] = d->lapse * g->inverse_lapse;
    g->d_shift[m] = d->shift;
    for (int j = 1; j <= 3; j++)
        g->d_h[m][j] = d->h[coordinate[j - 1]] * g->inverse_h[j];
}

static void connect_frame(Geometry *g) {
    g->acceleration = g->d_lapse[1] * g->inverse_h[1];
    for (int j = 1; j <= 3; j++) {
        g->expansion[j] = (g->d_h[0][j] - g->shift * g->d_h[1][j]) * g->inverse_lapse;
        g->spreading[j] = j > 1 ? (g->d_h[1][j] + g->curvature[j]) * g->inverse_h[1] : 0;
    }
    g->expansion[1] -= g->d_shift[1] * g->inverse_lapse;
}

Geometry geometry_at(const Spacetime *spacetime, const int coordinate[3], double t, double x) {
    const Metric metric = spacetime_metric(spacetime, t, x);
    Geometry g = {.lapse = metric.value.lapse,
                  .shift = metric.value.shift,
                  .inverse_lapse = 1 / metric.value.lapse};
    for (int j = 1; j <= 3; j++) {
        bool angle = coordinate[j - 1] > 0 && coordinate[j - 1] <= spacetime->angles;
        g.h[j] = metric.value.h[coordinate[j - 1]];
        g.inverse_h[j] = 1 / g.h[j];
        g.curvature[j] = angle && x != 0 ? 1 / x : 0;
        g.centre[j] = angle && x == 0;
    }
    g.volume = g.h[1] * g.h[2] * g.h[3];
    g.inverse_volume = 1 / g.volume;
    differentiate_metric(&metric.d_t, coordinate, 0, &g);
    differentiate_metric(&metric.d_x, coordinate, 1, &g);
    connect_frame(&g);
    return g;
}

/* The stages of a step on a line interleave, and have up to three times between them. */
enum { TIMES = 4 };

struct GeometryCache {
    const Spacetime *spacetime;
    const int *coordinate;
    const double *x;
    int count, next;
    double t[TIMES], *table[TIMES];
    ptrdiff_t offset[TIMES][GEOMETRY_ROWS];
};

/* An odd number of cache lines keeps the rows in different cache sets. */
static ptrdiff_t row_length(const Spacetime *spacetime, int count) {
    return (ptrdiff_t)(padded(spacetime_varies_in_x(spacetime) ? count : 0) + 2 * ROW) | LANES;
}

double geometry_cache_bytes(const Spacetime *spacetime, int count) {
    int tables = !spacetime_is_curved(spacetime) ? 0 : spacetime->kind->depends_on_t ? TIMES : 1;
    return (double)row_length(spacetime, count) * tables * sizeof(Geometry);
}

GeometryCache *geometry_cache_create(const Spacetime *spacetime, const int coordinate[3],
                                     const double *x, int count) {
    GeometryCache *cache = allocate(1, sizeof *cache);
    *cache =
        (GeometryCache){.spacetime = spacetime, .coordinate = coordinate, .x = x, .count = count};
    return cache;
}

void geometry_cache_free(GeometryCache *cache) {
    for (int k = 0; cache && k < TIMES; k++)
        free(cache->table[k]);
    free(cache);
}

static void tabulate(const GeometryCache *cache, double t, double *table) {
    const ptrdiff_t length = row_length(cache->spacetime, cache->count);
    const bool varies = spacetime_varies_in_x(cache->spacetime);
    double members[GEOMETRY_ROWS];
    for (int i = varies ? -LANES : 0; i < (varies ? cache->count + LANES : 1); i++) {
        Geometry g = geometry_at(cache->spacetime, cache->coordinate, t, cache->x[i]);
        memcpy(members, &g, sizeof g);
        for (int m = 0; m < GEOMETRY_ROWS; m++)
            table[m * length + ROW + i] = members[m];
    }
    for (double *row = table; !varies && row < table + GEOMETRY_ROWS * length; row += length) {
        const double value = row[ROW];
        for (int i = 0; i < length; i++)
            row[i] = value;
    }
}

static void share_equal_rows(const double *table, ptrdiff_t length, ptrdiff_t *offset) {
    for (int m = 0; m < GEOMETRY_ROWS; m++) {
        const double *row = table + m * length;
        offset[m] = 0;
        while (memcmp((const char *)(table + offset[m] + ROW - LANES),
                      (const char *)(row + ROW - LANES),
                      (size_t)(length - ROW) * sizeof(double)) != 0)
            offset[m] += length;
    }
}

GeometryRows geometry_cache_rows(GeometryCache *cache, double t, int i) {
    const ptrdiff_t length = row_length(cache->spacetime, cache->count);
    const bool changes = cache->spacetime->kind->depends_on_t;
    int k = 0;
    while (k < TIMES && !(cache->table[k] && (!changes || cache->t[k] == t)))
        k++;
    if (k == TIMES) {
        k = cache->next;
        cache->next = (k + 1) % TIMES;
        if (!cache->table[k])
            cache->table[k] = allocate_aligned((size_t)length, sizeof(Geometry));
        cache->t[k] = t;
        tabulate(cache, t, cache->table[k]);
        share_equal_rows(cache->table[k], length, cache->offset[k]);
    }
    return (GeometryRows){cache->table[k] + ROW + (spacetime_varies_in_x(cache->spacetime) ? i : 0),
                          cache->offset[k]};
}
