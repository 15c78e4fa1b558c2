#include "base/stencil.h"

#include <math.h>
#include <stdbool.h>

/* Differentiates Lagrange's basis. With h_j = x[at] - x[j],
 *     l_j' = (1 / -h_j) prod_{k != j, at} h_k / (x_j - x_k),   l_j'' = 2 l_j' sum_{k != j, at}
 * 1/h_k. The point's own weights make each set add up to zero. */
void stencil_derivatives(const double *x, int n, int at, double *first, double *second) {
    first[at] = second[at] = 0;
    for (int j = 0; j < n; j++) {
        if (j == at)
            continue;
        double product = 1 / (x[j] - x[at]), sum = 0;
        for (int k = 0; k < n; k++)
            if (k != j && k != at) {
                product *= (x[at] - x[k]) / (x[j] - x[k]);
                sum += 1 / (x[at] - x[k]);
            }
        first[at] -= first[j] = product;
        second[at] -= second[j] = 2 * product * sum;
    }
}

/* One end's share. The other end lies h away, and the position the fraction s of that. */
static void add_hermite_end(const double *x, int n, int end, double h, double s, double *weights) {
    int count = n < 5 ? n : 5, from = end - 2 < 0 ? 0 : end - 2 > n - count ? n - count : end - 2;
    double first[5], second[5], cube = (1 - s) * (1 - s) * (1 - s);
    stencil_derivatives(x + from, count, end - from, first, second);
    weights[end] += cube * (1 + 3 * s + 6 * s * s);
    for (int j = 0; j < count; j++)
        weights[from + j] += cube * s * h * ((1 + 3 * s) * first[j] + 0.5 * s * h * second[j]);
}

void stencil_interpolation(const double *x, int n, int i, double position, double *weights) {
    double h = x[i + 1] - x[i], s = (position - x[i]) / h;
    for (int j = 0; j < n; j++)
        weights[j] = 0;
    /* A position that differs from a point by round-off is that point. */
    if (s < 1e-9 || s > 1 - 1e-9) {
        weights[s < 0.5 ? i : i + 1] = 1;
        return;
    }
    add_hermite_end(x, n, i, h, s, weights);
    add_hermite_end(x, n, i + 1, -h, 1 - s, weights);
}

double stencil_interpolate(const double *weights, const double *y, int n, int i) {
    double sum = 0, base = weights[i + 1] > weights[i] ? y[i + 1] : y[i];
    bool rises = true, falls = true;
    for (int j = 0; j < n; j++) {
        sum += weights[j] * (y[j] - base);
        rises &= j == 0 || y[j] >= y[j - 1];
        falls &= j == 0 || y[j] <= y[j - 1];
    }
    if (!rises && !falls)
        return base + sum;
    return fmin(fmax(base + sum, fmin(y[i], y[i + 1])), fmax(y[i], y[i + 1]));
}
