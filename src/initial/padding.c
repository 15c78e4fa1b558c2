#include "initial/padding.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/stencil.h"
#include "base/units.h"

/* Of the cell around a node. */
static double width_at(const Nodes *nodes, int i) {
    const int below = i > 0 ? i - 1 : i, above = fewer(i + 1, nodes->count - 1);
    return (nodes->x[above] - nodes->x[below]) / (above - below);
}

static bool is_outside(const Nodes *nodes, int i, const Axis *axis) {
    const double half = width_at(nodes, i) / 2;
    return nodes->period == 0 && (nodes->x[i] < axis->from - half || nodes->x[i] > axis->to + half);
}

/* The integrals of the density, whole and outside the grid; its largest value, and the largest next
 * to the vacuum. */
enum { TOTAL, LOST, PEAK, EDGE, FIGURES };

static void measure(const InitialFile *file, const Grid *grid, bool padded[3][2], const Team *team,
                    double figure[FIGURES]) {
    Box box;
    double *density = file_read_share(file, team, file_density(file), &box);
    for (size_t n = 0; density && n < box_points(&box); n++) {
        int index[3];
        box_point(&box, n, index);
        double volume = face_area(grid, fabs(file->nodes[0].x[index[0]]));
        bool outside = false, on_edge = false;
        for (int d = 0; d < file->form.axes; d++) {
            const Nodes *nodes = &file->nodes[d];
            volume *= width_at(nodes, index[d]);
            outside |= is_outside(nodes, index[d], &grid->axis[d]);
            on_edge |= (padded[d][LOWER] && index[d] == 0) ||
                       (padded[d][UPPER] && index[d] == nodes->count - 1);
        }
        figure[TOTAL] += volume * density[n];
        figure[LOST] += outside ? volume * density[n] : 0;
        figure[PEAK] = fmax(figure[PEAK], density[n]);
        figure[EDGE] = fmax(figure[EDGE], on_edge ? density[n] : 0);
    }
    free(density);
    team_sum(team, figure + TOTAL, 2);
    team_max(team, figure + PEAK, 2);
}

/* A fluid that fills all space is bound to reach beyond the grid, so that gets only a note. */
static void warn_of_edges(const InitialFile *file, const Grid *grid, bool padded[3][2],
                          bool is_isolated, const Team *team, Text *notes) {
    bool differs = false;
    for (int d = 0; d < file->form.axes; d++)
        differs |= padded[d][LOWER] || padded[d][UPPER] ||
                   is_outside(&file->nodes[d], 0, &grid->axis[d]) ||
                   is_outside(&file->nodes[d], file->nodes[d].count - 1, &grid->axis[d]);
    if (!differs)
        return;
    double figure[FIGURES] = {0};
    measure(file, grid, padded, team, figure);
    const char *name = file_input(file, file_density(file))->name;
    if (figure[LOST] > NEGLIGIBLE_SHARE * figure[TOTAL])
        text_append(notes, "%s: %s: %.3g%% of the integral of its %s lies outside the grid\n",
                    is_isolated ? "warning" : "note", file->path,
                    100 * figure[LOST] / figure[TOTAL], name);
    if (figure[EDGE] > 1e-2 * figure[PEAK])
        text_append(
            notes,
            "warning: %s is cut off: at its own edge it still has %.3g%% of its largest %s\n",
            file->path, 100 * figure[EDGE] / figure[PEAK], name);
}

/* Enough layers that the interpolation sees only vacuum beyond them. */
static void pad(Nodes *nodes, const bool padded[2], int padding[2]) {
    for (int side = LOWER; side <= UPPER; side++)
        padding[side] = padded[side] ? INTERPOLATION_POINTS / 2 : 0;
    const int last = nodes->count - 1, count = nodes->count + padding[LOWER] + padding[UPPER];
    double *x = allocate((size_t)count, sizeof *x), *own = x + padding[LOWER];
    memcpy(own, nodes->x, (size_t)nodes->count * sizeof *x);
    for (int i = 1; i <= padding[LOWER]; i++)
        own[-i] = own[0] - i * width_at(nodes, 0);
    for (int i = 1; i <= padding[UPPER]; i++)
        own[last + i] = own[last] + i * width_at(nodes, last);
    free(nodes->x);
    nodes->x = x;
    nodes->count = count;
}

/* Across the beam an event always has vacuum around it. */
static bool choose_sides(InitialFile *file, const Axis *axis, int d, bool has_vacuum,
                         bool padded[2], Text *notes, Error *error) {
    Nodes *nodes = &file->nodes[d];
    padded[LOWER] = padded[UPPER] = file->form.is_event && d < 2;
    if (padded[LOWER] || nodes_fit(nodes, axis, padded, error))
        return true;
    if (!(padded[LOWER] || padded[UPPER]) || !file_density(file))
        return locate(error, "%s: ", file->path);
    if (!has_vacuum)
        return locate(error,
                      "%s is padded with vacuum only if regulator.enabled = on: ", file->path);
    const char *name = axis_name(axis);
    text_append(notes, "note: %s covers %s = %s to %s, and is padded with vacuum\n", file->path,
                name, shown(*name, nodes->x[0]).text,
                shown(*name, nodes->x[nodes->count - 1]).text);
    return true;
}

bool padding_fit(InitialFile *file, const Grid *grid, bool has_vacuum, const Team *team,
                 Text *notes, Error *error) {
    bool padded[3][2] = {{false}};
    for (int d = 0; d < file->form.axes; d++)
        if (!choose_sides(file, &grid->axis[d], d, has_vacuum, padded[d], notes, error))
            return false;
    if (file_density(file))
        warn_of_edges(file, grid, padded, has_vacuum || file->form.is_event, team, notes);
    for (int d = 0; d < file->form.axes; d++)
        pad(&file->nodes[d], padded[d], file->padding[d]);
    return true;
}
