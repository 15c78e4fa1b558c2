/* The metric as the kernels use it. Closures work in the normal observer's orthonormal frame,
 *     e_0 = (d_t - shift d_1) / lapse,   e_i = d_i / h_i,
 * where they are those of flat space. Arrays over space are indexed like tensors, from 1, in the
 * order of the axes. */
#pragma once

#include "spacetime/spacetime.h"

/* All doubles. Around a centre, h leaves out the radius: that enters through `curvature`. */
typedef struct {
    double lapse, shift, h[4], inverse_lapse, inverse_h[4];
    double volume, inverse_volume; /* h_1 h_2 h_3 */

    /* d_t (index 0) and d_1 (index 1) of ln lapse, the shift and ln h_i. */
    double d_lapse[2], d_shift[2], d_h[2][4];

    /* The connection: nabla_0 e_0 = acceleration e_1, nabla_i e_0 = expansion_i e_i, and for i > 1
     * nabla_i e_1 = spreading_i e_i. */
    double acceleration, expansion[4], spreading[4];

    /* Of an angle: 1/r, but 0 at the centre; and 1 at the centre, where u^r / r is d_r u^r. */
    double curvature[4], centre[4];

    /* Of a star: ln lapse, but for a constant; and its conserved energy over T^{00}. */
    double potential, weight, inverse_weight;
} Geometry;

enum { GEOMETRY_ROWS = sizeof(Geometry) / sizeof(double) };

/* `coordinate` is that of each axis. */
Geometry geometry_at(const Spacetime *spacetime, const int coordinate[3], double t, double x);

/* The members of a Geometry as rows over points: member m of point i is rows[offset[m] + i].
 * Members that are equal share a row, which halves what a sweep must read. */
typedef struct {
    const double *rows;
    const ptrdiff_t *offset;
} GeometryRows;

/* The row of one member, such as lapse. */
#define GEOMETRY_ROW(geometry, member)                                                             \
    ((geometry).rows + (geometry).offset[offsetof(Geometry, member) / sizeof(double)])

/* Of their first point. Slow. */
Geometry geometry_in(GeometryRows rows);

/* A time, with the geometry along a block's first axis. This is all that a stage knows of the
 * metric, whoever provides it. There is a Row's worth of room on either side of the block. */
typedef struct {
    double t;
    GeometryRows points; /* from the block's first on; in flat space `offset` is NULL */
    const double *faces; /* likewise, at their upper faces */
    int step;            /* from one point to the next: 0 if all are alike, or else 1 */
} Instant;

static inline GeometryRows instant_rows(const Instant *instant, int i) {
    return (GeometryRows){instant->points.rows + i * instant->step, instant->points.offset};
}

/* Provides the instants of a metric that is known in advance. It keeps the last four that were
 * asked for, which are as many as a step has. */
typedef struct Background Background;

/* x and x_faces are known for -LANES <= i < count + LANES, and must outlive it. */
Background *background_create(const Spacetime *spacetime, const int coordinate[3], const double *x,
                              const double *x_faces, int count);
void background_free(Background *background);
double background_bytes(const Spacetime *spacetime, int count);

Instant background_at(Background *background, double t);

/* A star has one instant, whose rows are all its own and start as those of flat space. This is the
 * row of the member of Geometry at that offset, at points or at faces, for gravity.h to write. */
double *background_row(Background *background, size_t member, bool faces);
