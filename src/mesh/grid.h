/* A level's grid, and the block of it that one rank owns.
 *
 * Index d counts the resolved axes in the order x, y, z; the unresolved ones follow, with one
 * point each. Vector components are stored in that same order. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/text.h"

typedef enum { OUTFLOW, PERIODIC, REFLECTING, FIXED, ABSORBING } Boundary;

enum { LOWER, UPPER };
enum { MAX_HALO = 3 };

typedef struct {
    int coordinate; /* 0, 1, 2 for x, y, z */
    int cells;
    double from, to;
    Boundary boundary[2];
    double layer_width; /* inside its absorbing edges */
    bool pole[2];       /* a reflecting end at which the angles shrink to a point */
} Axis;

typedef struct {
    int axes; /* how many are resolved */
    Axis axis[3];
    int angles; /* 1 in cylindrical coordinates, where y is an angle, and 2 in spherical ones, where
                   z is too; likewise for a custom metric with a pole */
} Grid;

/* The indices from[d] <= i < to[d]. */
typedef struct {
    int from[3], to[3];
} Box;

typedef struct {
    Grid grid;
    int start[3], size[3]; /* in the grid's indices */
    int halo;
} Block;

/* "x", "y" or "z". */
const char *axis_name(const Axis *axis);

/* "x_lower", "x_upper", and so on. */
const char *edge_name(const Axis *axis, int side);

static inline bool axis_periodic(const Axis *axis) {
    return axis->boundary[LOWER] == PERIODIC;
}

/* A bounded axis has a point on both ends; a periodic one omits the upper end. */
static inline int axis_intervals(const Axis *axis) {
    return axis_periodic(axis) ? axis->cells : axis->cells - 1;
}

static inline double axis_spacing(const Axis *axis) {
    return (axis->to - axis->from) / axis_intervals(axis);
}

/* The coordinate at an index, which may be fractional or outside the grid. */
double axis_position(const Axis *axis, double index);

/* The place of which x is a mirror image, or x itself. An odd quantity there takes the sign, which
 * is 0 on a mirror. */
double axis_fold(const Axis *axis, double x, double *sign);

/* Likewise the point of which an index is a mirror image, or a periodic one. */
int axis_fold_index(const Axis *axis, int index, double *sign);

/* The radius of the angles, as far as the grid accounts for it, and its derivative: the distance
 * from a pole, or a sine between two; else x. The metric has the rest. */
typedef struct {
    double value, slope;
} Radius;

Radius axis_radius(const Axis *axis, double x);

/* How many points lie in the absorbing layer on one side: those nearer the edge than its width. */
int axis_layer_points(const Axis *axis, int side);

/* The grid with its spacing halved `times` times. */
Grid grid_refine(const Grid *grid, int times);
double grid_cells(const Grid *grid);
bool grid_has_layers(const Grid *grid);

/* What the grid stands for, along axis d. These two are the one rule for the history, the surface
 * and its hadrons.
 *
 * Where a mirror stands in for the other half of the fluid, or NaN. A reflecting end is one, but of
 * two such ends only one at 0. A pole is none. */
double grid_mirror(const Grid *grid, int d);

/* The length after which the fluid repeats, or NaN: a periodic axis, or twice one between walls. */
double grid_period(const Grid *grid, int d);

/* An absorbing edge is a fixed one, behind its layer. */
bool grid_has_fixed_boundary(const Grid *grid);

/* Appends "x = 1.5, y = 2" for the point with these indices. */
void grid_describe_point(const Grid *grid, const int index[3], Text *text);

/* Those of its points that a coarser grid has too, whose spacing has been doubled so many times. */
Block block_coarsen(const Block *block, int times);

/* A rank that has no part in a level holds a block of the size 0, 0, 0. */
static inline bool block_is_empty(const Block *block) {
    return block->size[0] == 0;
}

/* The block's own points, counted from its first. */
Box block_interior(const Block *block);

/* Those of them that lie in no absorbing layer. It may be empty. */
Box block_between_layers(const Block *block);

/* Whether that side of the block lies on the edge of the grid. */
static inline bool block_at_edge(const Block *block, int d, int side) {
    return side == LOWER ? block->start[d] == 0 && !block_is_empty(block)
                         : block->start[d] + block->size[d] == block->grid.axis[d].cells;
}

/* Whether other ranks own a part of axis d. */
static inline bool block_is_split(const Block *block, int d) {
    return block->size[d] < block->grid.axis[d].cells;
}

/* `depth` layers along axis d: the block's ghosts on one side, or its own points next to them. */
Box block_ghosts(const Block *block, int d, int side, int depth);
Box block_rim(const Block *block, int d, int side, int depth);

size_t box_points(const Box *box);

/* The indices of the nth point of a box, counting fastest along the first axis. */
void box_point(const Box *box, size_t n, int index[3]);

/* The length, or around a centre the area or volume, that a point stands for along axis d: by the
 * trapezoidal rule, with which the scheme conserves exactly what does not cross the boundary. */
double block_weight(const Block *block, int d, int i);

/* Of a face across the first axis at x: 1, but around a centre. */
double face_area(const Grid *grid, double x);

/* Of the shell between two faces, or the area of the ring. */
double shell_volume(const Grid *grid, double inner, double outer);
