/* Penalised B-splines (Eilers and Marx, 1996): second differences of coefficients stand for f''. */
#include "eos/smoothing_spline.h"

#include <math.h>
#include <stdlib.h>

#include "base/allocate.h"

enum { ORDER = 4, KNOTS_PER_WIDTH = 2 };

/* Row i of the symmetric normal equations: the entries (i, i) to (i, i + 3), and the right side. */
typedef struct {
    double band[ORDER], right;
} Equation;

/* The four B-splines that are not zero at the fraction u of an interval. */
static void basis(double u, double b[ORDER]) {
    double v = 1 - u;
    b[0] = v * v * v / 6;
    b[1] = (4 + u * u * (3 * u - 6)) / 6;
    b[2] = (4 + v * v * (3 * v - 6)) / 6;
    b[3] = u * u * u / 6;
}

/* Adds weight (b . c - target)^2 to what is minimised, c being the next `count` coefficients. */
static void add_square(Equation *equations, int count, const double *b, double target,
                       double weight) {
    for (int i = 0; i < count; i++) {
        equations[i].right += weight * b[i] * target;
        for (int j = i; j < count; j++)
            equations[i].band[j - i] += weight * b[i] * b[j];
    }
}

/* Gaussian elimination within the band, which a positive definite matrix allows without pivots. */
static void solve(Equation *equations, int count, double *solution) {
    for (int i = 0; i < count; i++)
        for (int j = 1; j < ORDER && i + j < count; j++) {
            double factor = equations[i].band[j] / equations[i].band[0];
            for (int k = j; k < ORDER; k++)
                equations[i + j].band[k - j] -= factor * equations[i].band[k];
            equations[i + j].right -= factor * equations[i].right;
        }
    for (int i = count - 1; i >= 0; i--) {
        double sum = equations[i].right;
        for (int j = 1; j < ORDER && i + j < count; j++)
            sum -= equations[i].band[j] * solution[i + j];
        solution[i] = sum / equations[i].band[0];
    }
}

int smoothing_spline_interval(const SmoothingSpline *spline, double x) {
    double position = (x - spline->start) / spline->spacing;
    return position >= spline->intervals ? spline->intervals - 1 : position > 0 ? (int)position : 0;
}

SmoothingSpline smoothing_spline_fit(int count, const double *x, const double *y, double width) {
    double length = x[count - 1] - x[0];
    width = fmin(width, length);
    int intervals = (int)ceil(KNOTS_PER_WIDTH * length / width), unknowns = intervals + ORDER - 1;
    /* Fitting only what the chord leaves over keeps round-off small. */
    SmoothingSpline spline = {.start = x[0],
                              .spacing = length / intervals,
                              .intervals = intervals,
                              .line = {y[0], (y[count - 1] - y[0]) / length},
                              .coefficients = allocate((size_t)unknowns, sizeof(double))};
    Equation *equations = allocate((size_t)unknowns, sizeof *equations);
    for (int i = 0; i < count; i++) {
        int k = smoothing_spline_interval(&spline, x[i]);
        double b[ORDER], share = (x[i + (i < count - 1)] - x[i - (i > 0)]) / 2;
        basis((x[i] - x[0]) / spline.spacing - k, b);
        add_square(equations + k, ORDER, b, y[i] - y[0] - spline.line.slope * (x[i] - x[0]), share);
    }
    double stiffness = pow(width, 4) / pow(spline.spacing, 3);
    for (int k = 0; k + 2 < unknowns; k++)
        add_square(equations + k, 3, (const double[]){1, -2, 1}, 0, stiffness);
    solve(equations, unknowns, spline.coefficients);
    free(equations);
    return spline;
}

Tangent smoothing_spline_at(const SmoothingSpline *spline, double x) {
    int k = smoothing_spline_interval(spline, x);
    double position = (x - spline->start) / spline->spacing - k;
    double u = position < 0 ? 0 : position > 1 ? 1 : position, v = 1 - u, b[ORDER];
    basis(u, b);
    const double *c = spline->coefficients + k;
    double value = b[0] * c[0] + b[1] * c[1] + b[2] * c[2] + b[3] * c[3];
    double rise =
        (v * v * (c[1] - c[0]) + (1 + 2 * u * v) * (c[2] - c[1]) + u * u * (c[3] - c[2])) / 2;
    return (Tangent){.value = spline->line.value + spline->line.slope * (x - spline->start) +
                              value + rise * (position - u),
                     .slope = spline->line.slope + rise / spline->spacing};
}

void smoothing_spline_free(SmoothingSpline *spline) {
    free(spline->coefficients);
}
