#include "analysis/eccentricity.h"

#include <stdlib.h>

#include "base/allocate.h"

/* What each point of the block's plane holds, summed along the third axis. */
static double *project(const Level *level) {
    const Block *block = &level->stepper.block;
    const int nx = block->size[0], ny = block->size[1];
    double *plane = allocate((size_t)nx * (size_t)(ny + 1), sizeof *plane);
    double *dx = plane + (ptrdiff_t)nx * ny;
    for (int i = 0; i < nx; i++)
        dx[i] = block_weight(block, 0, i);
    for (int k = 0; k < block->size[2]; k++)
        for (int j = 0; j < ny; j++) {
            const double *q = field_at(&level->stepper.state[0], 0, 0, j, k);
            const double area = block_weight(block, 1, j) * block_weight(block, 2, k);
            for (int i = 0; i < nx; i++)
                plane[(ptrdiff_t)j * nx + i] += q[i] * dx[i] * area;
        }
    return plane;
}

typedef struct {
    double real, imaginary, modulus;
} Moment;

/* The sums of z^n and |z|^n about a centre. */
INLINE void sum_moments(const Level *level, const double *plane, const double centre[2],
                        int highest, Moment *moments) {
    const Block *block = &level->stepper.block;
    Moment sums[MAX_HARMONIC + 1] = {{0}};
    for (int j = 0; j < block->size[1]; j++) {
        const double y = axis_position(&block->grid.axis[1], block->start[1] + j) - centre[1];
        for (int i = 0; i < block->size[0]; i++, plane++) {
            const double x = level->stepper.x[i] - centre[0];
            const double r = highest > 1 ? sqrt(x * x + y * y) : 0;
            Moment term = {*plane, 0, *plane};
            UNROLL
            for (int n = 0; n <= highest; n++) {
                sums[n].real += term.real;
                sums[n].imaginary += term.imaginary;
                sums[n].modulus += term.modulus;
                term = (Moment){term.real * x - term.imaginary * y,
                                term.real * y + term.imaginary * x, term.modulus * r};
            }
        }
    }
    for (int n = 0; n <= highest; n++)
        moments[n] = sums[n];
    team_sum(level->team, &moments->real, 3 * (highest + 1));
}

/* The image in y is the conjugate of z, and that in x is minus the conjugate. */
void measure_eccentricities(const Level *level, double eccentricity[MAX_HARMONIC + 1]) {
    const Grid *grid = &level->stepper.block.grid;
    const double mirror[] = {grid_mirror(grid, 0), grid_mirror(grid, 1)};
    const bool in_x = !isnan(mirror[0]), in_y = !isnan(mirror[1]);
    double *plane = project(level);
    Moment moments[MAX_HARMONIC + 1];
    sum_moments(level, plane, (double[]){0, 0}, 1, moments);
    const double centre[] = {in_x ? mirror[0] : moments[1].real / moments[0].real,
                             in_y ? mirror[1] : moments[1].imaginary / moments[0].real};
    sum_moments(level, plane, centre, MAX_HARMONIC, moments);
    for (int n = 0; n <= MAX_HARMONIC; n++) {
        const bool odd = n % 2;
        const double real = in_x && odd ? 0 : moments[n].real;
        const double imaginary = in_y || (in_x && !odd) ? 0 : moments[n].imaginary;
        eccentricity[n] = hypot(real, imaginary) / moments[n].modulus;
    }
    free(plane);
}
