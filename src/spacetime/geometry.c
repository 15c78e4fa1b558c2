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
                  .inverse_lapse = 1 / metric.value.lapse,
                  .weight = 1,
                  .inverse_weight = 1};
    const Radius r = axis_radius(&spacetime->axis, x);
    for (int j = 1; j <= 3; j++) {
        bool angle = coordinate[j - 1] > 0 && coordinate[j - 1] <= spacetime->angles;
        g.h[j] = metric.value.h[coordinate[j - 1]];
        g.inverse_h[j] = 1 / g.h[j];
        g.curvature[j] = angle && r.value != 0 ? r.slope / r.value : 0;
        g.centre[j] = angle && r.value == 0;
    }
    g.volume = g.h[1] * g.h[2] * g.h[3];
    g.inverse_volume = 1 / g.volume;
    differentiate_metric(&metric.d_t, coordinate, 0, &g);
    differentiate_metric(&metric.d_x, coordinate, 1, &g);
    connect_frame(&g);
    return g;
}

Geometry geometry_in(GeometryRows rows) {
    Geometry g;
    double members[GEOMETRY_ROWS];
    for (int m = 0; m < GEOMETRY_ROWS; m++)
        members[m] = rows.rows[rows.offset[m]];
    memcpy(&g, members, sizeof g);
    return g;
}

enum { KEPT = 4 };

/* A row for each member of Geometry: its values at the points, and then at the faces. */
typedef struct {
    double t, *rows;
    ptrdiff_t offset[GEOMETRY_ROWS];
} Table;

struct Background {
    const Spacetime *spacetime;
    const int *coordinate;
    const double *x, *x_faces;
    int count;
    Table table[KEPT], *recent[KEPT]; /* the latest that was asked for comes first */
};

/* Where the faces start in a row. They need no values of their own if all are alike. */
static ptrdiff_t faces_offset(const Spacetime *spacetime, int count) {
    return spacetime_varies_in_x(spacetime) ? padded(count) + 2 * LANES : 0;
}

/* An odd number of cache lines keeps the rows in different cache sets. */
static ptrdiff_t row_length(const Spacetime *spacetime, int count) {
    return (2 * faces_offset(spacetime, count) + 2 * ROW) | LANES;
}

double background_bytes(const Spacetime *spacetime, int count) {
    int tables = !spacetime_is_curved(spacetime) ? 0 : spacetime->kind->depends_on_t ? KEPT : 1;
    return (double)row_length(spacetime, count) * tables * sizeof(Geometry);
}

Background *background_create(const Spacetime *spacetime, const int coordinate[3], const double *x,
                              const double *x_faces, int count) {
    Background *background = allocate(1, sizeof *background);
    *background = (Background){spacetime, coordinate, x, x_faces, .count = count};
    for (int k = 0; k < KEPT; k++)
        background->recent[k] = &background->table[k];
    return background;
}

void background_free(Background *background) {
    for (int k = 0; k < KEPT; k++)
        free(background->table[k].rows);
    free(background);
}

/* Sets `points` successive entries of each row. */
static void enter(const Background *b, double t, double x, double *column, ptrdiff_t points) {
    const ptrdiff_t length = row_length(b->spacetime, b->count);
    const Geometry g = geometry_at(b->spacetime, b->coordinate, t, x);
    double members[GEOMETRY_ROWS];
    memcpy(members, &g, sizeof g);
    for (int m = 0; m < GEOMETRY_ROWS; m++)
        for (ptrdiff_t i = 0; i < points; i++)
            column[m * length + i] = members[m];
}

static void share_equal_rows(Table *table, ptrdiff_t length) {
    for (int m = 0; m < GEOMETRY_ROWS; m++) {
        const double *row = table->rows + m * length;
        table->offset[m] = 0;
        while (memcmp((const char *)(table->rows + table->offset[m] + ROW - LANES),
                      (const char *)(row + ROW - LANES),
                      (size_t)(length - ROW) * sizeof(double)) != 0)
            table->offset[m] += length;
    }
}

static void tabulate(const Background *b, double t, Table *table) {
    const ptrdiff_t length = row_length(b->spacetime, b->count);
    const ptrdiff_t faces = faces_offset(b->spacetime, b->count);
    if (!table->rows)
        table->rows = allocate_aligned((size_t)length, sizeof(Geometry));
    table->t = t;
    if (faces == 0)
        enter(b, t, b->x[0], table->rows, length);
    for (int i = -LANES; faces > 0 && i < b->count + LANES; i++) {
        enter(b, t, b->x[i], table->rows + ROW + i, 1);
        enter(b, t, b->x_faces[i], table->rows + ROW + faces + i, 1);
    }
    for (int m = 0; m < GEOMETRY_ROWS; m++)
        table->offset[m] = m * length;
    if (!b->spacetime->kind->is_star)
        share_equal_rows(table, length);
}

static bool serves(const Background *b, const Table *table, double t) {
    return table->rows && (table->t == t || !b->spacetime->kind->depends_on_t);
}

Instant background_at(Background *b, double t) {
    if (!spacetime_is_curved(b->spacetime))
        return (Instant){t, {b->x, NULL}, b->x_faces, 1};
    int k = 0;
    while (k < KEPT - 1 && !serves(b, b->recent[k], t))
        k++;
    Table *table = b->recent[k];
    for (; k > 0; k--)
        b->recent[k] = b->recent[k - 1];
    b->recent[0] = table;
    if (!serves(b, table, t))
        tabulate(b, t, table);
    const ptrdiff_t faces = faces_offset(b->spacetime, b->count);
    return (Instant){t, {table->rows + ROW, table->offset}, table->rows + ROW + faces, faces > 0};
}

double *background_row(Background *b, size_t member, bool faces) {
    const Table *table = b->recent[0];
    return table->rows + ROW + table->offset[member / sizeof(double)] +
           (faces ? faces_offset(b->spacetime, b->count) : 0);
}
