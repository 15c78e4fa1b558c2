/* One Runge-Kutta stage on its way through a block, as the files of this folder share it.
 *
 * The block is worked through in tiles that stay in the first-level cache. Along the first axis a
 * tile is part of a row. Along the others it is a panel: LANES columns copied side by side, which
 * to the face fluxes is a row whose neighbours lie LANES apart. */
#pragma once

#include "scheme/faces/faces.h"
#include "scheme/stepper.h"

typedef struct {
    Stepper *stepper;
    const Stage *stage;
    const Box *brick; /* in hand */
    Row *H; /* of the tile: H[v][LANES + i] above point i, and H[v][LANES + i - step] below it */
} Sweep;

/* The transverse divergence at a point of the brick in hand. */
INLINE double *transverse_at(const Sweep *sweep, int v, const int index[3]) {
    const int *first = sweep->brick->from;
    return field_at(&sweep->stepper->transverse, v, index[0] - first[0], index[1] - first[1],
                    index[2] - first[2]);
}

/* Counts what leaves through those ends of a tile that lie on the boundary. */
void count_outflow(const Sweep *sweep, const Line *line, const int first[3]);

/* Counts a departure on a strip; and the blends of a tile, given those of its upper faces. */
void count_departure(const Sweep *sweep, Departure kind, const Strip *strip, const double *values);
void count_blends(const Sweep *sweep, const Line *line, const int first[3], const double *share);

/* Fills H for the tile that starts at the point `first`. If it `follows` a full tile of the same
 * row, that one's last face is its first. */
INLINE void tile_fluxes(const Sweep *sweep, const Line *line, const int first[3], bool follows) {
    const int step = follows ? 0 : line->step;
    for (int v = 0; follows && v < flux_rows(model_of(sweep->stepper)); v++)
        sweep->H[v][LANES - 1] = sweep->H[v][LANES + TILE - 1];
    Blends blends;
    blends.any = false;
    Line faces = *line;
    faces.blends = &blends;
    faces.batch = batch_from(line->batch, -step, line->batch.n + step);
    faces.face_geometry -= step;
    KERNEL(face_fluxes)
    (model_of(sweep->stepper), &sweep->stepper->scheme, &faces, sweep->H[0] + LANES - step);
    count_outflow(sweep, line, first);
    if (blends.any)
        count_blends(sweep, line, first, blends.share + step);
}

/* The flux divergence along the second or the third axis, on a box within a brick. */
void KERNEL(sweep_columns)(const Sweep *sweep, int d, const Box *box);

/* After the columns, takes a strip through the stage. The last stage raises the maxima. */
void KERNEL(advance_strip)(const Sweep *sweep, const Strip *strip, Maxima *maxima);

/* Adds the sources to the divergences, and writes the stage's result on one strip. */
void KERNEL(update_strip)(const Sweep *sweep, const Strip *strip, Batch batch);

/* Completes that result by the model's implicit solve or its repairs, if it has any. */
void KERNEL(complete_strip)(const Sweep *sweep, const Strip *strip);
