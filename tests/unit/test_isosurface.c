/* The pieces of a level surface, against planes, spheres and Gauss's theorem. */
#include "check.h"

#include "base/units.h"
#include "mesh/isosurface.h"

/* The integral of (offset - slope.x)^power / power! over where that is positive in the unit cube,
 * by inclusion and exclusion of the corners. A power of -1 gives the delta function's. */
static double plane_integral(int axes, const double *slope, double offset, int power) {
    double sum = 0;
    for (int corner = 0; corner < 1 << axes; corner++) {
        double value = offset, factor = 1;
        for (int a = 0; a < axes; a++) {
            value -= slope[a] * (corner >> a & 1);
            factor *= (corner >> a & 1 ? -1 : 1) / slope[a];
        }
        sum += value > 0 ? factor * pow(value, axes + power) : 0;
    }
    return sum / tgamma(axes + power + 1);
}

static void planes_are_exact(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 600; trial++) {
        int axes = 2 + trial % 3;
        double slope[MAX_CUBE_AXES], values[MAX_CORNERS], offset = 0;
        for (int a = 0; a < axes; a++) {
            slope[a] = random_uniform(&seed, 0.2, 1) * (random_uniform(&seed, -1, 1) > 0 ? 1 : -1);
            offset += slope[a] * random_uniform(&seed, 0.05, 0.95);
        }
        for (int corner = 0; corner < 1 << axes; corner++) {
            values[corner] = offset;
            for (int a = 0; a < axes; a++)
                values[corner] -= slope[a] * (corner >> a & 1);
        }
        Cut cut = cube_cut(axes, values);
        double density = plane_integral(axes, slope, offset, -1);
        assert_true(cut.crossed);
        assert_close(cut.inside, plane_integral(axes, slope, offset, 0), 1e-12);
        for (int a = 0; a < axes; a++) {
            assert_close(cut.normal[a], slope[a] * density, 1e-12);
            /* Tilting the plane changes the volume by the surface's first moment. */
            double step = 1e-6, middle = slope[a];
            slope[a] = middle - step;
            double moment = plane_integral(axes, slope, offset, 0);
            slope[a] = middle + step;
            moment = (moment - plane_integral(axes, slope, offset, 0)) / (2 * step);
            slope[a] = middle;
            assert_close(cut.centre[a] * density, moment, 1e-7);
        }
    }
}

typedef struct {
    double inside, normal[MAX_CUBE_AXES], flux;
} Totals;

typedef double Function(int axes, const double *x);

/* Over [-1, 1] along each axis. The flux is that of the vector (x_0^3, 0, ...). */
static Totals add_up(int axes, int cells, Function *function) {
    Totals totals = {0};
    double h = 2.0 / cells;
    for (int cell = 0; cell < (int)pow(cells, axes); cell++) {
        double values[MAX_CORNERS];
        for (int corner = 0; corner < 1 << axes; corner++) {
            double x[MAX_CUBE_AXES];
            for (int a = 0, rest = cell; a < axes; a++, rest /= cells)
                x[a] = h * (rest % cells + (corner >> a & 1)) - 1;
            values[corner] = function(axes, x);
        }
        Cut cut = cube_cut(axes, values);
        totals.inside += cut.inside * pow(h, axes);
        for (int a = 0; a < axes; a++) {
            totals.normal[a] += cut.normal[a];
            assert_close(cut.centre[a], 0.5, 0.5 + 1e-15);
        }
        totals.flux +=
            pow(h * (cell % cells + cut.centre[0]) - 1, 3) * cut.normal[0] * pow(h, axes - 1);
    }
    return totals;
}

static const double radius = 0.83;

static double ball(int axes, const double *x) {
    double r2 = 0;
    for (int a = 0; a < axes; a++)
        r2 += pow(x[a] - 0.03 * a, 2);
    return radius * radius - r2;
}

static void spheres_converge_at_second_order(void **state) {
    (void)state;
    for (int axes = 2; axes <= MAX_CUBE_AXES; axes++) {
        double volume = pow(sqrt(PI) * radius, axes) / tgamma(axes / 2.0 + 1);
        double flux = 3 * volume * radius * radius / (axes + 2);
        int cells = axes == 2 ? 64 : axes == 3 ? 16 : 8;
        Totals coarse = add_up(axes, cells, ball), fine = add_up(axes, 2 * cells, ball);
        assert_close(fine.inside / volume, 1, 4.0 / (cells * cells));
        assert_close(fine.flux / flux, 1, 6.0 / (cells * cells));
        assert_close(log2((coarse.inside - volume) / (fine.inside - volume)), 2, 0.2);
        assert_close(log2((coarse.flux - flux) / (fine.flux - flux)), 2, 0.2);
    }
}

/* -1, 0, 1 or 2 at random, which gives saddles and ties, but negative on the boundary. */
static double noise(int axes, const double *x) {
    uint64_t seed = 7;
    for (int a = 0; a < axes; a++) {
        if (fabs(x[a]) > 0.99)
            return -1;
        seed += (uint64_t)(1000 * (x[a] + 1)) + (seed >> 40);
        random_uniform(&seed, 0, 1);
    }
    return floor(random_uniform(&seed, -1, 3));
}

static void noise_leaves_no_cracks(void **state) {
    (void)state;
    for (int axes = 2; axes <= MAX_CUBE_AXES; axes++) {
        Totals totals = add_up(axes, 8, noise);
        assert_true(totals.inside > 0.5);
        for (int a = 0; a < axes; a++)
            assert_close(totals.normal[a], 0, 1e-12);
    }
}

static void mirror_images_agree(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int trial = 0; trial < 200; trial++) {
        int axis = trial % MAX_CUBE_AXES;
        double values[MAX_CORNERS], mirrored[MAX_CORNERS];
        for (int corner = 0; corner < MAX_CORNERS; corner++)
            values[corner] = mirrored[corner ^ 1 << axis] = random_uniform(&seed, -1, 1);
        Cut one = cube_cut(MAX_CUBE_AXES, values), other = cube_cut(MAX_CUBE_AXES, mirrored);
        for (int a = 0; a < MAX_CUBE_AXES; a++) {
            assert_close(other.normal[a], a == axis ? -one.normal[a] : one.normal[a], 1e-12);
            assert_close(other.centre[a], a == axis ? 1 - one.centre[a] : one.centre[a], 1e-12);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(planes_are_exact),
        cmocka_unit_test(spheres_converge_at_second_order),
        cmocka_unit_test(noise_leaves_no_cracks),
        cmocka_unit_test(mirror_images_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
