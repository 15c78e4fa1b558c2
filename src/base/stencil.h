/* Weights for derivatives and interpolation on arbitrary points. */
#pragma once

enum { MOST_STENCIL_POINTS = 9, INTERPOLATION_POINTS = 6 };

/* The weights of the first and second derivative, at x[at], of the polynomial through n points. */
void stencil_derivatives(const double *x, int n, int at, double *first, double *second);

/* Interpolation between x[i] and x[i + 1], among n <= INTERPOLATION_POINTS points: the quintic that
 * matches the value and two derivatives at both, the derivatives being those of the five points
 * around each. Its error is of fifth order and it has two continuous derivatives, so gradients
 * taken from it are smooth; and unlike a spline it needs only nearby points. */
void stencil_interpolation(const double *x, int n, int i, double position, double *weights);

/* The weighted sum of the n values. Where they are monotone, as at a step, it is kept between
 * y[i] and y[i + 1]. Constant values come out exactly. */
double stencil_interpolate(const double *weights, const double *y, int n, int i);
