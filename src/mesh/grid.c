#include "mesh/grid.h"

#include <math.h>

#include "base/simd.h"
#include "base/units.h"

const char *axis_name(const Axis *axis) {
    static const char *const names[] = {"x", "y", "z"};
    return names[axis->coordinate];
}

const char *edge_name(const Axis *axis, int side) {
    static const char *const names[][2] = {
        {"x_lower", "x_upper"}, {"y_lower", "y_upper"}, {"z_lower", "z_upper"}};
    return names[axis->coordinate][side];
}

double axis_position(const Axis *axis, double index) {
    /* Both ends come out exactly, nested points agree, and a symmetric range stays symmetric. */
    double intervals = axis_intervals(axis);
    if (index == 0 || index == intervals)
        return index == 0 ? axis->from : axis->to;
    return (axis->from * (intervals - index) + axis->to * index) / intervals;
}

/* The axis' ends are at `from` and `to`, as coordinates or as indices. */
static double fold(const Axis *axis, double from, double to, double x, double *sign) {
    const bool lower = axis->boundary[LOWER] == REFLECTING;
    const bool upper = axis->boundary[UPPER] == REFLECTING;
    for (*sign = 1; (lower && x < from) || (upper && x > to); *sign = -*sign)
        x = 2 * (x < from ? from : to) - x;
    if ((lower && x == from) || (upper && x == to))
        *sign = 0;
    return x;
}

double axis_fold(const Axis *axis, double x, double *sign) {
    return fold(axis, axis->from, axis->to, x, sign);
}

int axis_fold_index(const Axis *axis, int index, double *sign) {
    if (axis_periodic(axis))
        index = (index % axis->cells + axis->cells) % axis->cells;
    return (int)fold(axis, 0, axis->cells - 1, index, sign);
}

Radius axis_radius(const Axis *axis, double x) {
    double sign;
    x = axis_fold(axis, x, &sign);
    const double below = x - axis->from, above = axis->to - x, k = PI / (axis->to - axis->from);
    if (TILE > 1 && axis->pole[LOWER] && axis->pole[UPPER]) /* a GPU has no poles, and no sine */
        return (Radius){sin(k * fmin(below, above)) / k, sign * cos(k * below)};
    return axis->pole[UPPER] ? (Radius){above, -sign}
                             : (Radius){axis->pole[LOWER] ? below : x, sign};
}

/* A point on the layer's inner side is not in it, whatever the round-off. */
int axis_layer_points(const Axis *axis, int side) {
    if (axis->boundary[side] != ABSORBING)
        return 0;
    return (int)ceil(axis->layer_width / axis_spacing(axis) * (1 - 1e-12));
}

Grid grid_refine(const Grid *grid, int times) {
    Grid fine = *grid;
    for (int d = 0; d < grid->axes; d++) {
        const Axis *axis = &grid->axis[d];
        fine.axis[d].cells = (axis_intervals(axis) << times) + !axis_periodic(axis);
    }
    return fine;
}

double grid_cells(const Grid *grid) {
    return (double)grid->axis[0].cells * grid->axis[1].cells * grid->axis[2].cells;
}

static bool has_boundary(const Grid *grid, Boundary kind) {
    bool found = false;
    for (int d = 0; d < grid->axes; d++)
        found |= grid->axis[d].boundary[LOWER] == kind || grid->axis[d].boundary[UPPER] == kind;
    return found;
}

bool grid_has_layers(const Grid *grid) {
    return has_boundary(grid, ABSORBING);
}

bool grid_has_fixed_boundary(const Grid *grid) {
    return has_boundary(grid, FIXED) || has_boundary(grid, ABSORBING);
}

double grid_mirror(const Grid *grid, int d) {
    const Axis *axis = &grid->axis[d];
    const bool lower = axis->boundary[LOWER] == REFLECTING && !axis->pole[LOWER];
    const bool upper = axis->boundary[UPPER] == REFLECTING && !axis->pole[UPPER];
    if (lower && (!upper || axis->from == 0))
        return axis->from;
    return upper && (!lower || axis->to == 0) ? axis->to : NAN;
}

double grid_period(const Grid *grid, int d) {
    const Axis *axis = &grid->axis[d];
    const bool walled = axis->boundary[LOWER] == REFLECTING &&
                        axis->boundary[UPPER] == REFLECTING && !axis->pole[LOWER] &&
                        !axis->pole[UPPER];
    return (axis_periodic(axis) ? 1 : walled ? 2 : NAN) * (axis->to - axis->from);
}

void grid_describe_point(const Grid *grid, const int index[3], Text *text) {
    for (int d = 0; d < grid->axes; d++)
        text_append(
            text, "%s%s = %s", d ? ", " : "", axis_name(&grid->axis[d]),
            shown(*axis_name(&grid->axis[d]), axis_position(&grid->axis[d], index[d])).text);
}

Block block_coarsen(const Block *block, int times) {
    Block coarse = *block;
    bool empty = block_is_empty(block);
    for (int d = 0; d < block->grid.axes; d++) {
        const Axis *axis = &block->grid.axis[d];
        const int up = (1 << times) - 1;
        coarse.grid.axis[d].cells = (axis_intervals(axis) >> times) + !axis_periodic(axis);
        coarse.start[d] = (block->start[d] + up) >> times;
        coarse.size[d] = ((block->start[d] + block->size[d] + up) >> times) - coarse.start[d];
        empty |= coarse.size[d] == 0;
    }
    return empty ? (Block){.grid = coarse.grid, .halo = block->halo} : coarse;
}

Box block_interior(const Block *block) {
    return (Box){.to = {block->size[0], block->size[1], block->size[2]}};
}

Box block_between_layers(const Block *block) {
    Box box = block_interior(block);
    for (int d = 0; d < block->grid.axes; d++) {
        const Axis *axis = &block->grid.axis[d];
        const int end = axis->cells - axis_layer_points(axis, UPPER);
        box.from[d] = clamp_index(axis_layer_points(axis, LOWER) - block->start[d], 0, box.to[d]);
        box.to[d] = clamp_index(end - block->start[d], box.from[d], box.to[d]);
    }
    return box;
}

static Box layers(const Block *block, int d, int from, int depth) {
    Box box = block_interior(block);
    box.from[d] = from;
    box.to[d] = from + depth;
    return box;
}

Box block_ghosts(const Block *block, int d, int side, int depth) {
    return layers(block, d, side == LOWER ? -depth : block->size[d], depth);
}

Box block_rim(const Block *block, int d, int side, int depth) {
    return layers(block, d, side == LOWER ? 0 : block->size[d] - depth, depth);
}

size_t box_points(const Box *box) {
    size_t points = 1;
    for (int d = 0; d < 3; d++)
        points *= (size_t)(box->to[d] - box->from[d]);
    return points;
}

void box_point(const Box *box, size_t n, int index[3]) {
    for (int d = 0; d < 3; d++) {
        size_t extent = (size_t)(box->to[d] - box->from[d]);
        index[d] = box->from[d] + (int)(n % extent);
        n /= extent;
    }
}

static double within_poles(const Axis *axis, double x) {
    return axis->pole[LOWER] && x < axis->from ? axis->from
           : axis->pole[UPPER] && x > axis->to ? axis->to
                                               : x;
}

/* That of a frustum. */
double shell_volume(const Grid *grid, double inner, double outer) {
    const Axis *axis = &grid->axis[0];
    inner = within_poles(axis, inner);
    outer = within_poles(axis, outer);
    const double a = axis_radius(axis, inner).value, b = axis_radius(axis, outer).value;
    if (grid->angles == 1)
        return PI * (outer - inner) * (b + a);
    return 4 * PI / 3 * (outer - inner) * (b * b + b * a + a * a);
}

double face_area(const Grid *grid, double x) {
    if (grid->angles == 0)
        return 1;
    const double r = axis_radius(&grid->axis[0], within_poles(&grid->axis[0], x)).value;
    return grid->angles == 1 ? 2 * PI * r : 4 * PI * r * r;
}

double block_weight(const Block *block, int d, int i) {
    const Axis *axis = &block->grid.axis[d];
    if (d >= block->grid.axes)
        return 1;
    int index = block->start[d] + i;
    bool end = !axis_periodic(axis) && (index == 0 || index == axis->cells - 1);
    if (d > 0 || block->grid.angles == 0)
        return (end ? 0.5 : 1) * axis_spacing(axis);
    double inner = axis_position(axis, index - 0.5), outer = axis_position(axis, index + 0.5);
    return (end && !axis->pole[index > 0] ? 0.5 : 1) * shell_volume(&block->grid, inner, outer);
}
