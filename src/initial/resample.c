#include "initial/resample.h"

#include <math.h>
#include <stdlib.h>

#include "base/allocate.h"
#include "base/stencil.h"

bool nodes_fit(Nodes *nodes, const Axis *axis, Error *error) {
    const double *x = nodes->x;
    const int last = nodes->count - 1;
    if (last < 1)
        return refuse(error, "it needs at least two values of %s", axis_name(axis));
    double gap = 0, length = axis->to - axis->from;
    for (int i = 0; i < last; i++) {
        if (!(x[i + 1] > x[i] && isfinite(x[i + 1] - x[i])))
            return refuse(error, "%s must increase, but %g is followed by %g", axis_name(axis),
                          x[i], x[i + 1]);
        gap = fmax(gap, x[i + 1] - x[i]);
    }
    /* Coordinates are often rounded. A periodic axis also makes up for a missing end. */
    double rounding = 1e-6 * length;
    if (x[0] <= axis->from + rounding && x[last] >= axis->to - rounding)
        return true;
    double missing = length - (x[last] - x[0]);
    nodes->period = length;
    if (axis_periodic(axis) && fabs(x[0] - axis->from) < 1.5 * gap && missing > rounding &&
        missing < 1.5 * gap)
        return true;
    return refuse(error, "it covers %s = %.9g to %.9g, but the grid reaches from %.9g to %.9g",
                  axis_name(axis), x[0], x[last], axis->from, axis->to);
}

/* The nodes around a position, which lies between the ith of them and the next. */
typedef struct {
    int count, i, node[INTERPOLATION_POINTS];
    double x[INTERPOLATION_POINTS], position;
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
    Window window = {.count = INTERPOLATION_POINTS, .position = position};
    if (nodes->period > 0)
        window.position -= nodes->period * floor((position - nodes->x[0]) / nodes->period);
    int below = node_below(nodes, window.position), first = below - 2;
    if (nodes->period == 0) {
        window.count = clamp(n, 2, INTERPOLATION_POINTS);
        below = clamp(below, 0, n - 2);
        first = clamp(below - 2, 0, n - window.count);
    }
    window.i = below - first;
    for (int j = 0; j < window.count; j++) {
        int turns = (first + j + n) / n - 1;
        window.node[j] = first + j - turns * n;
        window.x[j] = nodes->x[window.node[j]] + turns * nodes->period;
    }
    return window;
}

/* From the first node in use to the last, less the longest stretch that is not. */
Spans nodes_needed(const Nodes *nodes, const double *positions, int count) {
    bool *used = allocate((size_t)nodes->count, sizeof *used);
    for (int p = 0; p < count; p++) {
        Window window = window_at(nodes, positions[p]);
        for (int j = 0; j < window.count; j++)
            used[window.node[j]] = true;
    }
    Spans spans = {{0, 0}, {0, 0}};
    for (int node = 0; node < nodes->count; node++) {
        if (!used[node])
            continue;
        if (spans.to[1] == 0) {
            spans.from[0] = spans.to[0] = spans.from[1] = node;
        } else if (node - spans.to[1] > spans.from[1] - spans.to[0]) {
            spans.to[0] = spans.to[1];
            spans.from[1] = node;
        }
        spans.to[1] = node + 1;
    }
    free(used);
    return spans;
}

int spans_length(const Spans *spans) {
    return spans->to[0] - spans->from[0] + spans->to[1] - spans->from[1];
}

int spans_place(const Spans *spans, int node) {
    return node - spans->from[0] - (node < spans->to[0] ? 0 : spans->from[1] - spans->to[0]);
}

double *resample(const Nodes *nodes, const Spans *spans, const double *positions, int count,
                 const double *known, size_t extent[3], int d) {
    size_t inner = 1, outer = 1, before = extent[d];
    for (int e = 0; e < 3; e++) {
        inner *= e < d ? extent[e] : 1;
        outer *= e > d ? extent[e] : 1;
    }
    extent[d] = (size_t)count;
    double *result = allocate(inner * extent[d] * outer, sizeof *result);
    for (size_t p = 0; p < extent[d]; p++) {
        Window window = window_at(nodes, positions[p]);
        double weights[INTERPOLATION_POINTS], y[INTERPOLATION_POINTS];
        stencil_interpolation(window.x, window.count, window.i, window.position, weights);
        for (size_t o = 0; o < outer; o++)
            for (size_t i = 0; i < inner; i++) {
                for (int j = 0; j < window.count; j++)
                    y[j] = known[(o * before + (size_t)spans_place(spans, window.node[j])) * inner +
                                 i];
                result[(o * extent[d] + p) * inner + i] =
                    stencil_interpolate(weights, y, window.count, window.i);
            }
    }
    return result;
}
