/* Cold matter from a table. ln eps is a monotone cubic in ln P, and dH = dP / w is integrated along
 * it, which keeps the thermodynamics consistent. Below the first row it is a polytrope. */
#include <math.h>
#include <stdlib.h>

#include "base/allocate.h"
#include "eos/cold.h"

typedef struct {
    double ln_P, ln_eps, slope, H;
} Knot;

typedef struct {
    int count;
    Knot *knot;
} Curve;

static double secant(const Knot *k) {
    return (k[1].ln_eps - k->ln_eps) / (k[1].ln_P - k->ln_P);
}

/* Fritsch and Butland's (1984) mean of the two secants keeps the cubics monotone. */
static double inner_slope(const Knot *k) {
    const double below = k->ln_P - k[-1].ln_P, above = k[1].ln_P - k->ln_P;
    return 3 * (below + above) /
           ((below + 2 * above) / secant(k - 1) + (2 * below + above) / secant(k));
}

/* All but h, at the share s of the interval above a knot. Beyond its end, ln eps is straight. */
static ColdState along(const Knot *k, double s) {
    const double width = k[1].ln_P - k->ln_P, t = fmin(s, 1);
    const double a = 3 * secant(k) - 2 * k->slope - k[1].slope;
    const double b = k->slope + k[1].slope - 2 * secant(k);
    const double slope = k->slope + t * (2 * a + 3 * t * b), P = exp(k->ln_P + s * width);
    const double eps =
        exp(k->ln_eps + width * (t * (k->slope + t * (a + t * b)) + (s - t) * slope));
    return (ColdState){P, P / (eps * slope), .eps = eps};
}

/* dH / ds */
static double rate(const Knot *k, double s) {
    const ColdState at = along(k, s);
    return (k[1].ln_P - k->ln_P) * at.P / (at.eps + at.P);
}

/* By Gauss' rule of five points. */
static double enthalpy(const Knot *k, double s) {
    static const double node[] = {0.5384693101056831, 0.9061798459386640};
    static const double weight[] = {0.4786286704993665, 0.2369268850561891};
    double sum = 128.0 / 225 * rate(k, s / 2);
    for (int i = 0; i < 2; i++)
        sum += weight[i] * (rate(k, s / 2 * (1 - node[i])) + rate(k, s / 2 * (1 + node[i])));
    return k->H + s / 2 * sum;
}

/* eps goes as P^slope, so that H = P / (eps (1 - slope)) while P is far below eps. */
static ColdState below_rows(const Knot *first, double H) {
    const ColdState at = along(first, 0);
    const double x = H / first->H, growth = pow(x, first->slope / (1 - first->slope));
    return (ColdState){at.P * growth * x, at.cs2 * x, at.eps * growth, exp(H)};
}

/* ln H is nearly straight in s, which suits Newton's method. */
static ColdState curve_at(const void *context, double H) {
    enum { MOST_ITERATIONS = 30 };
    const Curve *curve = context;
    const Knot *k = curve->knot;
    if (H < k->H)
        return below_rows(k, H);
    while (k + 2 < curve->knot + curve->count && k[1].H < H)
        k++;
    double s = log(H / k->H) / log(k[1].H / k->H), step = 1;
    for (int i = 0; i < MOST_ITERATIONS && fabs(step) > 1e-9; i++) {
        const double here = enthalpy(k, s);
        step = log(H / here) * here / rate(k, s);
        s = fmax(0, s + step);
    }
    ColdState state = along(k, s);
    state.h = exp(H);
    return state;
}

Eos *eos_cold_table(int rows, const double *eps, const double *P) {
    Knot *knot = allocate((size_t)rows, sizeof *knot), *last = knot + rows - 1;
    for (int i = 0; i < rows; i++)
        knot[i] = (Knot){log(P[i]), .ln_eps = log(eps[i])};
    for (Knot *k = knot; k <= last; k++)
        k->slope = k == knot ? secant(k) : k == last ? secant(k - 1) : inner_slope(k);
    knot->H = P[0] / (eps[0] * (1 - knot->slope));
    for (Knot *k = knot; k < last; k++)
        k[1].H = enthalpy(k, 1);
    Eos *eos = eos_cold(curve_at, &(Curve){rows, knot}, last->H, "the table ends");
    free(knot);
    return eos;
}
