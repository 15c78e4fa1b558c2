#include "tables/eos_diagnosis.h"

#include <math.h>

/* d ln s / d ln T between two rows, which is 1/cs2. */
static double entropy_slope(EosRows rows, int a, int b) {
    return log((rows.eps[b] + rows.P[b]) / (rows.eps[a] + rows.P[a])) / log(rows.T[b] / rows.T[a]) -
           1;
}

/* The nearest row in that direction whose T differs by `share`, or the last one there. */
static int row_beyond(EosRows rows, int from, int direction, double share) {
    int low = 0, high = direction > 0 ? rows.count - 1 - from : from;
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        *(fabs(rows.T[from + direction * middle] / rows.T[from] - 1) < share ? &low : &high) =
            middle;
    }
    return from + direction * high;
}

/* The rise of ln s from row a to b beyond what the slopes on both sides explain, if that is most of
 * it and dP = (eps + P) d ln T still holds; or 0. A single wrong row has a falling slope on one
 * side. */
static double entropy_jump(EosRows rows, int a, int b) {
    double width = log(rows.T[b] / rows.T[a]), w_a = rows.eps[a] + rows.P[a],
           w_b = rows.eps[b] + rows.P[b];
    double below = entropy_slope(rows, row_beyond(rows, a, -1, 0.02), a);
    double above = entropy_slope(rows, b, row_beyond(rows, b, 1, 0.02));
    double rise = log(w_b / w_a) - width, smooth = fmax(below, above) * width;
    double dP = rows.P[b] - rows.P[a], slack = 0.02 * rows.P[b];
    bool continuous = dP > w_a * width - slack && dP < w_b * width + slack;
    return below > 0 && above > 0 && rise > 3 * smooth && continuous ? rise - smooth : 0;
}

bool eos_has_first_order_transition(EosRows rows, Text *clause) {
    double largest = 0.1;
    int cold = 0, hot = 0;
    for (int a = 1; a < rows.count - 2; a++) {
        int b = row_beyond(rows, a, 1, 0.001);
        b -= b > a + 1; /* the last row at the same temperature, or else the next row */
        double jump = entropy_jump(rows, a, b);
        if (jump > largest)
            largest = jump, cold = a, hot = b;
    }
    if (hot)
        text_append(clause,
                    "the table has a first-order transition at T = %.4g GeV, where eps jumps by a "
                    "factor of %.3g between lines %d and %d",
                    rows.T[cold], rows.eps[hot] / rows.eps[cold], rows.lines[cold],
                    rows.lines[hot]);
    return hot;
}

static bool is_short(double value) {
    return !(value > 0) || fabs(remainder(value / pow(10, floor(log10(value)) - 1), 1)) < 1e-9;
}

/* A row may be short by chance, or long because a tiny number was given an exponent. So the coarse
 * rows end with the last two short ones in a row, up to which four in five are short. */
int eos_coarse_rows(int count, const double *P) {
    int coarse = 0, shorts = 0;
    bool previous = true;
    for (int i = 0; i < count; i++) {
        bool current = is_short(P[i]);
        shorts += current;
        if (current && previous && 5 * shorts >= 4 * (i + 1))
            coarse = i + 1;
        previous = current;
    }
    return coarse;
}
