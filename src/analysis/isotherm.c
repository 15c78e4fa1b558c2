#include "analysis/isotherm.h"

#include <math.h>

#include "base/simd.h"
#include "base/units.h"
#include "mesh/isosurface.h"

/* Cells reach up from their first point. As a cube, a cell's last axis is time. */
typedef struct {
    const Isotherm *isotherm;
    const Slice *slice[2];
    int axes, corners;                 /* in space */
    ptrdiff_t offset[MAX_CORNERS / 2]; /* of each corner, in a slice */
    Box box;                           /* the first points of the block's cells */
    int index[3];                      /* of the cell at hand */
} Cells;

static Cells cells_create(const Isotherm *isotherm, const Slice *before, const Slice *after) {
    const Block *block = isotherm->block;
    Cells cells = {.isotherm = isotherm,
                   .slice = {before, after},
                   .axes = block->grid.axes,
                   .corners = 1 << block->grid.axes,
                   .box = block_interior(block)};
    for (int d = 0; d < cells.axes; d++) {
        cells.box.to[d] -= block_at_edge(block, d, UPPER) && !axis_periodic(&block->grid.axis[d]);
        for (int corner = 0; corner < cells.corners; corner++)
            cells.offset[corner] += (corner >> d & 1) * after->field.step[d];
    }
    return cells;
}

static void read_corners(const Cells *cells, int variable, double *values) {
    for (int side = 0; side < 2; side++) {
        const double *first = field_point(&cells->slice[side]->field, variable, cells->index);
        for (int corner = 0; corner < cells->corners; corner++)
            values[side * cells->corners + corner] = first[cells->offset[corner]];
    }
}

static Cut cut_cell(const Cells *cells, int axes, double T) {
    double values[MAX_CORNERS];
    read_corners(cells, SLICE_T, values);
    for (int corner = 0; corner < 1 << axes; corner++)
        values[corner] -= T;
    return cube_cut(axes, values);
}

static void interpolate(const Cells *cells, const double *point, double *result) {
    double weights[MAX_CORNERS], values[MAX_CORNERS] = {0};
    cube_weights(cells->axes + 1, point, weights);
    for (int v = 0; v < SLICE_VARIABLES; v++) {
        read_corners(cells, v, values);
        result[v] = 0;
        for (int corner = 0; corner < 2 * cells->corners; corner++)
            result[v] += weights[corner] * values[corner];
        if (v > SLICE_WEIGHT)
            result[v] /= result[SLICE_WEIGHT];
    }
}

/* The time components of pi follow from pi^{ab} u_b = 0, so its trace is pi^ii - v_i v_j pi^ij.
 * Interpolation leaves a small one, which is taken out along Delta^ij = delta^ij + u^i u^j. */
static void set_fluid(const Eos *eos, double T, const double *fluid, double *element) {
    const Thermodynamics state = eos_state(eos, BY_TEMPERATURE, T);
    const double *u = fluid + SLICE_U, *pi = fluid + SLICE_SHEAR;
    double gamma = sqrt(1 + u[0] * u[0] + u[1] * u[1] + u[2] * u[2]), trace = 0;
    double *landau = element + ELEMENT_FLUID, *v = landau + LANDAU_V;
    for (int i = 0; i < 3; i++)
        v[i] = u[i] / gamma;
    for (int i = 0, n = 0; i < 3; i++)
        for (int j = i; j < 3; j++, n++)
            trace += pi[n] * (i == j ? 1 - v[i] * v[i] : -2 * v[i] * v[j]);
    for (int i = 0, n = 0; i < 3; i++)
        for (int j = i; j < 3; j++, n++)
            landau[LANDAU_SHEAR + n] = state.eps * (pi[n] - ((i == j) + u[i] * u[j]) * trace / 3);
    landau[LANDAU_T] = T;
    landau[LANDAU_EPS] = state.eps;
    landau[LANDAU_P] = state.P;
    landau[LANDAU_BULK] = state.eps * fluid[SLICE_BULK];
    landau[LANDAU_UNMATCHED] = fluid[SLICE_UNMATCHED];
}

/* From coordinate components without sqrt(-g), to orthonormal ones with it. */
static void apply_metric(const Spacetime *spacetime, const double *position, double *normal) {
    MetricFunctions g = spacetime_metric(spacetime, position[0], position[1]).value;
    double volume = g.h[0] * g.h[1] * g.h[2];
    normal[0] = volume * (normal[0] - g.shift * normal[1]);
    for (int c = 0; c < 3; c++)
        normal[1 + c] *= g.lapse * volume / g.h[c];
}

/* Sets all but the fluid. On a radial grid an element is a whole ring or shell. */
static double *add_element(const Cells *cells, const Cut *cut, Rows *elements) {
    const Block *block = cells->isotherm->block;
    double *element = rows_append(elements);
    double *position = element + ELEMENT_POSITION, *normal = element + ELEMENT_NORMAL;
    double dt = cells->slice[1]->t - cells->slice[0]->t, volume = 1, key = cells->slice[1]->number;
    for (int d = cells->axes - 1; d >= 0; d--) {
        volume *= axis_spacing(&block->grid.axis[d]);
        key = key * block->grid.axis[d].cells + block->start[d] + cells->index[d];
    }
    element[ELEMENT_KEY] = key;
    position[0] = cells->slice[0]->t + dt * cut->centre[cells->axes];
    normal[0] = volume * cut->normal[cells->axes];
    for (int d = 0; d < cells->axes; d++) {
        const Axis *axis = &block->grid.axis[d];
        position[1 + axis->coordinate] =
            axis_position(axis, block->start[d] + cells->index[d] + cut->centre[d]);
        normal[1 + axis->coordinate] = dt * volume / axis_spacing(axis) * cut->normal[d];
    }
    apply_metric(cells->isotherm->spacetime, position, normal);
    const double r = position[1], around[] = {1, 2 * PI * r, 4 * PI * r * r};
    for (int a = 0; a < 4; a++)
        normal[a] *= around[block->grid.angles];
    return element;
}

/* How many of the points that cell i of the row shares with cell i - 1 are hotter than T. */
static void count_hot(const Cells *cells, const Strip *strip, double T, int *hot) {
    for (int i = 0; i <= strip->length; i++)
        hot[i] = 0;
    for (int side = 0; side < 2; side++)
        for (int corner = 0; corner < cells->corners; corner += 2) {
            const double *row = field_point(&cells->slice[side]->field, SLICE_T, strip->index) +
                                cells->offset[corner];
            for (int i = 0; i <= strip->length; i++)
                hot[i] += row[i] > T;
        }
}

static void move_to(Cells *cells, const Strip *strip, int i) {
    for (int d = 0; d < 3; d++)
        cells->index[d] = strip->index[d] + (d == 0 ? i : 0);
}

void isotherm_between(const Isotherm *isotherm, const Slice *before, const Slice *after,
                      Rows *elements) {
    Cells cells = cells_create(isotherm, before, after);
    int hot[TILE + 1];
    for (Strip strip = {0}; box_next_strip(&cells.box, &strip);) {
        count_hot(&cells, &strip, isotherm->T, hot);
        for (int i = 0; i < strip.length; i++) {
            if (hot[i] + hot[i + 1] == 0 || hot[i] + hot[i + 1] == 2 * cells.corners)
                continue;
            move_to(&cells, &strip, i);
            Cut cut = cut_cell(&cells, cells.axes + 1, isotherm->T);
            double fluid[SLICE_VARIABLES];
            interpolate(&cells, cut.centre, fluid);
            set_fluid(isotherm->eos, isotherm->T, fluid, add_element(&cells, &cut, elements));
        }
    }
}

void isotherm_corona(const Isotherm *isotherm, double lowest, const Slice *slice, Rows *elements) {
    Cells cells = cells_create(isotherm, slice, slice);
    for (Strip strip = {0}; box_next_strip(&cells.box, &strip);)
        for (int i = 0; i < strip.length; i++) {
            move_to(&cells, &strip, i);
            Cut cut = {.centre = {0.5, 0.5, 0.5, 0.5}};
            cut.normal[cells.axes] = cut_cell(&cells, cells.axes, lowest).inside -
                                     cut_cell(&cells, cells.axes, isotherm->T).inside;
            if (cut.normal[cells.axes] <= 0)
                continue;
            double fluid[SLICE_VARIABLES];
            interpolate(&cells, cut.centre, fluid);
            double T = fmin(fmax(fluid[SLICE_T], lowest), isotherm->T);
            set_fluid(isotherm->eos, T, fluid, add_element(&cells, &cut, elements));
        }
}
