/* An equation of state fitted to a table. Only ln s(ln T) is fitted, with s = (eps + P)/T. Then
 *   1/cs2 = d ln s / d ln T,   P = P(first row) + integral of s dT,   eps = T s - P,
 * which are consistent with each other whatever the noise in the table. Above the last row cs2
 * keeps its value there, and below the first comes the tail of cold_tail.h. */
#include <math.h>
#include <stdlib.h>

#include "base/allocate.h"
#include "eos/cold_tail.h"
#include "eos/eos_kind.h"
#include "eos/smoothing_spline.h"

static const double SMOOTHING_WIDTH = 0.01, WIDE_GAP = 0.5; /* in ln T */

typedef struct {
    Eos eos;
    SmoothingSpline log_s;
    double *knot_P;
    ColdTail tail;       /* all zero if there is none */
    Thermodynamics last; /* at the last row */
} Tabulated;

static double knot(const SmoothingSpline *spline, int k) {
    return spline->start + k * spline->spacing;
}

/* The integral of s dT = T s d(ln T), within one interval, by three-point Gauss quadrature. */
static double pressure_rise(const SmoothingSpline *log_s, double from, double to) {
    static const double NODES[] = {0.1127016653792583, 0.5, 0.8872983346207417};
    static const double WEIGHTS[] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    double sum = 0;
    for (int i = 0; i < COUNT_OF(NODES); i++) {
        double x = from + NODES[i] * (to - from);
        sum += WEIGHTS[i] * exp(x + smoothing_spline_at(log_s, x).value);
    }
    return sum * (to - from);
}

static Thermodynamics fitted_at(const Tabulated *table, double T) {
    double x = log(T);
    int k = smoothing_spline_interval(&table->log_s, x);
    Tangent log_s = smoothing_spline_at(&table->log_s, x);
    double P = table->knot_P[k] + pressure_rise(&table->log_s, knot(&table->log_s, k), x);
    return (Thermodynamics){.eps = T * exp(log_s.value) - P, .P = P, .cs2 = 1 / log_s.slope};
}

/* With cs2 constant, eps + P grows as T^(1 + 1/cs2), and dP = cs2 d(eps). */
static Thermodynamics hot_tail_at(const Tabulated *table, double T) {
    Thermodynamics last = table->last;
    double growth = expm1((1 + 1 / last.cs2) * log(T / table->eos.rows.high));
    double rise = (last.eps + last.P) * growth / (1 + last.cs2);
    return (Thermodynamics){.eps = last.eps + rise, .P = last.P + last.cs2 * rise, .cs2 = last.cs2};
}

static Thermodynamics tabulated_at(const Eos *eos, double T) {
    const Tabulated *table = (const Tabulated *)eos;
    if (T < table->tail.T_join)
        return cold_tail_at(&table->tail, T);
    return T > eos->rows.high ? hot_tail_at(table, T) : fitted_at(table, T);
}

/* A first row with P > eps has no causal continuation, and ends the range. */
static void add_tails(Tabulated *table) {
    Interval rows = table->eos.rows;
    table->last = fitted_at(table, rows.high);
    table->eos.range = (Interval){0, INFINITY};
    if (cold_tail_join(rows.low, fitted_at(table, rows.low), &table->tail))
        return;
    table->tail = (ColdTail){0};
    table->eos.range.low = rows.low;
}

static void tabulated_release(Eos *eos) {
    Tabulated *table = (Tabulated *)eos;
    smoothing_spline_free(&table->log_s);
    free(table->knot_P);
}

/* ln s halfway between two rows in ln T, from the cubic that has their ln P and its slope,
 * m = (eps + P)/P. So a wide gap is bridged in a way that agrees with the rise of P across it. */
static double log_s_between(const double T[2], const double eps[2], const double P[2]) {
    double h = log(T[1] / T[0]), rise = log(P[1] / P[0]);
    double m0 = 1 + eps[0] / P[0], m1 = 1 + eps[1] / P[1];
    double log_P = log(P[0]) + rise / 2 + h * (m0 - m1) / 8, m = 1.5 * rise / h - (m0 + m1) / 4;
    return log(m) + log_P - log(T[0]) - h / 2;
}

static SmoothingSpline fit_entropy(int rows, const double *T, const double *eps, const double *P) {
    double *log_T = allocate(2 * (size_t)rows, sizeof(double));
    double *log_s = allocate(2 * (size_t)rows, sizeof(double));
    int count = 0;
    for (int i = 0; i < rows; i++) {
        log_T[count] = log(T[i]);
        log_s[count++] = log(eps[i] + P[i]) - log(T[i]);
        if (i + 1 == rows || log(T[i + 1] / T[i]) < WIDE_GAP)
            continue;
        log_T[count] = (log(T[i]) + log(T[i + 1])) / 2;
        log_s[count] = log_s_between(T + i, eps + i, P + i);
        count += isfinite(log_s[count]) ? 1 : 0;
    }
    SmoothingSpline spline = smoothing_spline_fit(count, log_T, log_s, SMOOTHING_WIDTH);
    free(log_T);
    free(log_s);
    return spline;
}

static bool check_sound_speed(const SmoothingSpline *log_s, Error *error) {
    enum { SAMPLES_PER_INTERVAL = 4 };
    for (int i = 0; i <= SAMPLES_PER_INTERVAL * log_s->intervals; i++) {
        double x = log_s->start + i * log_s->spacing / SAMPLES_PER_INTERVAL;
        double slope = smoothing_spline_at(log_s, x).slope;
        if (!(slope >= 1 - 1e-9))
            return refuse(error,
                          "the rows near T = %.4g GeV give cs2 = %.3g, outside 0 < cs2 <= 1: look "
                          "for a wrong row or too few digits there",
                          exp(x), 1 / slope);
    }
    return true;
}

/* The alpha of eps = 3 P = alpha T^4, if the rows differ from that only by their rounding; or 0.
 * A fit would turn the rounding into cs2 > 1/3, at which the frame F1 is not causal. */
static double conformal_alpha(int rows, const double *T, const double *eps, const double *P) {
    const double round_off = 1e-14;
    double sum_eps = 0, sum_T4 = 0;
    for (int i = 0; i < rows; i++) {
        sum_eps += eps[i];
        sum_T4 += pow(T[i], 4);
    }
    double alpha = sum_eps / sum_T4;
    bool above = false, below = false;
    for (int i = 0; i < rows; i++) {
        double rounding = 1e-3 + 1e-2 * P[0] / P[i]; /* fixed decimals leave cold rows few digits */
        double excess = 3 * P[i] / eps[i] - 1;
        if (!(fabs(excess) < rounding && fabs(eps[i] / pow(T[i], 4) / alpha - 1) < rounding))
            return 0;
        above |= excess > -round_off;
        below |= excess < round_off;
    }
    return above && below ? alpha : 0;
}

Eos *eos_tabulated(int rows, const double *T, const double *eps, const double *P, Error *error) {
    if (rows < 2 || !(log(T[rows - 1]) > log(T[0]))) {
        error_set(error, STATUS_BAD_INPUT, "the table needs rows at two temperatures or more");
        return NULL;
    }
    Interval range = {T[0], T[rows - 1]};
    double alpha = conformal_alpha(rows, T, eps, P);
    if (alpha > 0) {
        Eos *conformal = eos_linear(alpha, 1.0 / 3);
        conformal->rows = range;
        return conformal;
    }

    Tabulated *table = allocate(1, sizeof *table);
    table->eos = (Eos){.at = tabulated_at, .release = tabulated_release, .rows = range};
    table->log_s = fit_entropy(rows, T, eps, P);
    const SmoothingSpline *log_s = &table->log_s;
    table->knot_P = allocate((size_t)log_s->intervals, sizeof(double));
    table->knot_P[0] = P[0];
    for (int k = 1; k < log_s->intervals; k++)
        table->knot_P[k] =
            table->knot_P[k - 1] + pressure_rise(log_s, knot(log_s, k - 1), knot(log_s, k));
    add_tails(table);
    if (check_sound_speed(log_s, error))
        return &table->eos;
    eos_free(&table->eos);
    return NULL;
}
