#include "initial/resample.h"

#include <math.h>
#include <stdlib.h>

#include "base/allocate.h"
#include "base/stencil.h"

/* Whether the end of an axis lies `distance` beyond a node as the edge of its cell would. */
static bool is_half_cell(double distance, double gap) {
    return fabs(distance / gap - 0.5) < 0.1;
}

bool nodes_fit(Nodes *nodes, const Axis *axis, bool short_of[2], Error *error) {
    const double *x = nodes->x;
    const int last = nodes->count - 1;
    if (last < 1)
        return refuse(error, "it needs at least two values of %s", axis_name(axis));
    double gap = 0, length = axis->to - axis->from;
    for (int i = 0; i < last; i++) {
        if (!(x[i + 1] > x[i] && isfinite(x[i + 1] - x[i])))
            return refuse(error, "%s must rise or fall throughout, but %g is followed by %g",
                          axis_name(axis), x[i], x[i + 1]);
        gap = fmax(gap, x[i + 1] - x[i]);
    }
    /* Coordinates are often rounded, to single precision or to six digits. A periodic axis also
     * makes up for a missing end. */
    double largest = fmax(fabs(axis->from), fabs(axis->to));
    double rounding = fmax(1e-6 * length, fmin(5e-6 * largest, 0.1 * gap));
    const double short_by[2] = {x[0] - axis->from, axis->to - x[last]};
    if (short_by[LOWER] <= rounding && short_by[UPPER] <= rounding)
        return true;
    double missing = length - (x[last] - x[0]);
    if (axis_periodic(axis) && fabs(x[0] - axis->from) < 1.5 * gap && missing > rounding &&
        missing < 1.5 * gap) {
        nodes->period = length;
        return true;
    }
    const double end_gap[2] = {x[1] - x[0], x[last] - x[last - 1]};
    for (int side = LOWER; side <= UPPER; side++) {
        nodes->overhang[side] = is_half_cell(short_by[side], end_gap[side]) ? short_by[side] : 0;
        short_of[side] = short_by[side] > rounding && nodes->overhang[side] == 0;
    }
    if (!short_of[LOWER] && !short_of[UPPER])
        return true;
    return refuse(error, "it covers %s = %.9g to %.9g, but the grid reaches from %.9g to %.9g",
                  axis_name(axis), x[0], x[last], axis->from, axis->to);
}

/* The nodes around a position, which lies between the ith of them and the next. */
typedef struct {
    int count, i, node[INTERPOLATION_POINTS];
    double x[INTERPOLATION_POINTS], position;
    int end; /* the place of the last node before an overhang that holds the position, or -1 */
} Window;

/* The last node at or below the position, or the first. */
static int node_below(const Nodes *nodes, double position) {
    int low = 0, high = nodes->count;
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        *(nodes->x[middle] <= position ? &low : &high) = middle;
    }
    return low;
}

static int clamp(int i, int low, int high) {
    return i < low ? low : i > high ? high : i;
}

static Window window_at(const Nodes *nodes, double position) {
    const int n = nodes->count;
    Window window = {.count = INTERPOLATION_POINTS, .position = position, .end = -1};
    if (nodes->period > 0)
        window.position -= nodes->period * floor((position - nodes->x[0]) / nodes->period);
    int below = node_below(nodes, window.position), first = below - 2;
    if (nodes->period == 0) {
        window.count = clamp(n, 2, INTERPOLATION_POINTS);
        below = clamp(below, 0, n - 2);
        first = clamp(below - 2, 0, n - window.count);
        window.position = fmin(fmax(position, nodes->x[0] - nodes->overhang[LOWER]),
                               nodes->x[n - 1] + nodes->overhang[UPPER]);
        window.end = window.position < nodes->x[0]       ? 0
                     : window.position > nodes->x[n - 1] ? window.count - 1
                                                         : -1;
    }
    window.i = below - first;
    for (int j = 0; j < window.count; j++) {
        int turns = (first + j + n) / n - 1;
        window.node[j] = first + j - turns * n;
        window.x[j] = nodes->x[window.node[j]] + turns * nodes->period;
    }
    return window;
}

IndexSpan nodes_needed(const Nodes *nodes, const double *positions, int count) {
    bool *used = allocate((size_t)nodes->count, sizeof *used);
    for (int p = 0; p < count; p++) {
        Window window = window_at(nodes, positions[p]);
        for (int j = 0; j < window.count; j++)
            used[window.node[j]] = true;
    }
    IndexSpan span = {0};
    for (int node = 0; node < nodes->count; node++) {
        if (!used[node])
            continue;
        if (span.to == 0)
            span.from = node;
        else if (node - span.to > span.gap)
            span.gap_from = span.to, span.gap = node - span.to;
        span.to = node + 1;
    }
    free(used);
    return span;
}

/* Lagrange's weights of the four nodes at the end, or of as many as there are. */
static void extrapolation_weights(const Window *window, double *weights) {
    int count = window->count < 4 ? window->count : 4,
        first = window->end ? window->count - count : 0;
    for (int j = 0; j < window->count; j++) {
        weights[j] = j >= first && j < first + count;
        for (int k = first; k < first + count; k++)
            weights[j] *=
                k == j ? 1 : (window->position - window->x[k]) / (window->x[j] - window->x[k]);
    }
}

/* Over half a cell, resolved data change by less than they do over the last two; data that end on a
 * level stretch stay level. */
static double extrapolate(const Window *window, const double *weights, const double *y) {
    int end = window->end, inward = end ? -1 : 1;
    double change = 0, limit = fabs(y[end + inward] - y[end]);
    if (window->count > 2)
        limit = fmin(fmax(limit, fabs(y[end + 2 * inward] - y[end])), 8 * limit);
    for (int j = 0; j < window->count; j++)
        change += weights[j] * (y[j] - y[end]);
    return y[end] + fmin(fmax(change, -limit), limit);
}

static double smooth(const Window *window, const double *weights, const double *y) {
    return window->end < 0 ? stencil_interpolate(weights, y, window->count, window->i)
                           : extrapolate(window, weights, y);
}

/* Beside a far larger value a polynomial swings by more than the small ones, unless it is one of
 * their logarithms. */
static double smooth_positive(const Window *window, const double *weights, const double *y) {
    const double steep = 30;
    double least = y[0], most = y[0], logarithm[INTERPOLATION_POINTS] = {0};
    for (int j = 1; j < window->count; j++) {
        least = fmin(least, y[j]);
        most = fmax(most, y[j]);
    }
    const int i = window->i, nearest = weights[i + 1] > weights[i] ? i + 1 : i;
    const double low = fmin(y[i], y[i + 1]), high = fmax(y[i], y[i + 1]);
    const bool by_logarithm = least > 0 && most > steep * low;
    for (int j = 0; by_logarithm && j < window->count; j++)
        logarithm[j] = log(y[j] / y[nearest]);
    double value = by_logarithm ? y[nearest] * exp(smooth(window, weights, logarithm))
                                : smooth(window, weights, y);
    return low >= 0 ? fmin(fmax(value, low / 2), 2 * high) : value;
}

static double interpolate(const Window *window, const double *weights, const double *y,
                          Interpolation kind) {
    if (kind != LINEAR)
        return (kind == SMOOTH ? smooth : smooth_positive)(window, weights, y);
    const int i = window->i;
    double s = (window->position - window->x[i]) / (window->x[i + 1] - window->x[i]);
    return y[i] + fmin(fmax(s, 0), 1) * (y[i + 1] - y[i]);
}

double *resample(const Nodes *nodes, IndexSpan span, const double *positions, int count,
                 Interpolation kind, const double *known, size_t extent[3], int d) {
    size_t inner = 1, outer = 1, before = extent[d];
    for (int e = 0; e < 3; e++) {
        inner *= e < d ? extent[e] : 1;
        outer *= e > d ? extent[e] : 1;
    }
    extent[d] = (size_t)count;
    double *result = allocate(inner * extent[d] * outer, sizeof *result);
    for (size_t p = 0; p < extent[d]; p++) {
        Window window = window_at(nodes, positions[p]);
        double weights[INTERPOLATION_POINTS], y[INTERPOLATION_POINTS] = {0};
        size_t place[INTERPOLATION_POINTS];
        for (int j = 0; j < window.count; j++)
            place[j] = (size_t)(window.node[j] - span.from -
                                (window.node[j] < span.gap_from ? 0 : span.gap));
        if (window.end < 0)
            stencil_interpolation(window.x, window.count, window.i, window.position, weights);
        else
            extrapolation_weights(&window, weights);
        for (size_t o = 0; o < outer; o++)
            for (size_t i = 0; i < inner; i++) {
                for (int j = 0; j < window.count; j++)
                    y[j] = known[(o * before + place[j]) * inner + i];
                result[(o * extent[d] + p) * inner + i] = interpolate(&window, weights, y, kind);
            }
    }
    return result;
}
