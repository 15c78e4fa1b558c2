/* The cubic spline f that minimises  integral of (f - y)^2 + width^4 f''^2  for noisy samples y(x).
 * It averages over about `width`, however unevenly the samples lie, is twice continuously
 * differentiable, and reproduces a straight line exactly. */
#pragma once

typedef struct {
    double value, slope;
} Tangent;

/* A straight line, plus B-splines on the even knots start + k spacing, k = 0 ... intervals. */
typedef struct {
    double start, spacing;
    int intervals;
    Tangent line; /* at start */
    double *coefficients;
} SmoothingSpline;

/* x must not fall, and must end above its start. */
SmoothingSpline smoothing_spline_fit(int count, const double *x, const double *y, double width);

/* The interval between knots that holds x, or else the nearest one. */
int smoothing_spline_interval(const SmoothingSpline *spline, double x);

/* Beyond the samples, it follows the tangent at their end. */
Tangent smoothing_spline_at(const SmoothingSpline *spline, double x);

void smoothing_spline_free(SmoothingSpline *spline);
