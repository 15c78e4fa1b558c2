#include "analysis/peak.h"

#include <math.h>
#include <stdlib.h>

#include "base/allocate.h"
#include "base/simd.h"
#include "base/units.h"

double point_number(const Block *block, const Strip *strip) {
    double point = 0;
    for (int d = 2; d >= 0; d--)
        point = point * block->grid.axis[d].cells + block->start[d] + strip->index[d];
    return point;
}

void point_indices(const Grid *grid, double point, int index[3]) {
    int64_t rest = (int64_t)point;
    for (int d = 0; d < 3; d++) {
        index[d] = (int)(rest % grid->axis[d].cells);
        rest /= grid->axis[d].cells;
    }
}

void maximum_raise(Maximum *maximum, double point, const double *values, int n) {
    double largest = maximum->value;
    int at = -1;
    for (int i = 0; i < n; i++)
        if (__builtin_expect(values[i] > largest, 0)) {
            largest = values[i];
            at = i;
        }
    if (at >= 0)
        *maximum = (Maximum){largest, point + at};
}

void maxima_share(const Team *team, Maximum *maxima, int count) {
    double *values = allocate(2 * (size_t)count + 1, sizeof *values), *first = values + count;
    for (int m = 0; m < count; m++)
        values[m] = maxima[m].value;
    team_max(team, values, count);
    for (int m = 0; m < count; m++)
        first[m] = maxima[m].value == values[m] ? -maxima[m].point : -INFINITY;
    team_max(team, first, count);
    for (int m = 0; m < count; m++)
        maxima[m] = (Maximum){values[m], -first[m]};
    free(values);
}

Peak maximum_peak(const Grid *grid, Maximum maximum, double t) {
    if (!isfinite(maximum.point))
        return NO_PEAK;
    Peak peak = {maximum.value, t, {0}};
    int index[3];
    point_indices(grid, maximum.point, index);
    for (int d = 0; d < 3; d++)
        peak.position[d] = d < grid->axes ? axis_position(&grid->axis[d], index[d]) : 0;
    return peak;
}

void peak_describe_place(const Peak *peak, const Grid *grid, Text *text) {
    for (int d = 0; d < grid->axes && !isnan(peak->position[0]); d++) {
        const char *name = axis_name(&grid->axis[d]);
        text_append(text, ", %s = %s", name, shown(*name, peak->position[d]).text);
    }
}
