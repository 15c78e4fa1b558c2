/* Derivatives of the formulas that users give for a metric. */
#include <math.h>

#include "spacetime/spacetime.h"

static double shifted(const Formula *formula, const double at[2], int which, double by) {
    double place[] = {at[0], at[1]};
    place[which] += by;
    return formula_evaluate(formula, place);
}

static double central_difference(const Formula *formula, const double at[2], int which,
                                 double step) {
    static const double weights[] = {45.0 / 60, -9.0 / 60, 1.0 / 60};
    double sum = 0;
    for (int j = 1; j <= 3; j++)
        sum += weights[j - 1] *
               (shifted(formula, at, which, j * step) - shifted(formula, at, which, -j * step));
    return sum / step;
}

/* The step shrinks until two differences agree, or round-off takes over: that suits powers,
 * exponentials and narrow features in any unit. */
double spacetime_derivative(const Formula *formula, const double at[2], int which, double span) {
    enum { TRIES = 8 };
    const double size = fabs(formula_evaluate(formula, at));
    double step = 1e-3 * span, last = central_difference(formula, at, which, step);
    for (int n = 0; n < TRIES; n++) {
        step /= 4;
        double next = central_difference(formula, at, which, step);
        if (fabs(next - last) <= 1e-11 * fabs(next) + 1e-14 * size / step)
            break;
        last = next;
    }
    return last;
}

double spacetime_time_span(const Spacetime *spacetime, double t) {
    return spacetime->start > 0 ? t : fmax(fabs(t), 1);
}
