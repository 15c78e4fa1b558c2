#include "models/fluid/medium_table.h"

#include <math.h>

#include "models/fluid/fluid.h"

static bool is_within(double T, Interval interval) {
    return T >= interval.low && T <= interval.high;
}

static void append_row(const Fluid *fluid, double T, Text *text) {
    Thermodynamics state = eos_at(fluid->eos, T);
    double eta = fluid->eta_over_s ? formula_evaluate(fluid->eta_over_s, &T) : 0;
    double zeta = fluid->zeta_over_s ? formula_evaluate(fluid->zeta_over_s, &T) : 0;
    text_append(text, "%.12g,%.12g,%.12g,%.12g,%.12g,%.12g,%.12g,%d,%d\n", T, state.eps, state.P,
                (state.eps + state.P) / T, state.cs2, eta, zeta,
                !is_within(T, eos_rows(fluid->eos)), is_within(T, fluid->used));
}

bool medium_table(const Model *model, Text *text) {
    const double spacing = 0.005; /* in ln T */
    const Fluid *fluid = model->fluid;
    if (!fluid)
        return false;
    Interval rows = eos_rows(fluid->eos), range = eos_range(fluid->eos), used = fluid->used;
    if (rows.low == 0)
        rows = used;
    double low = fmax(fmin(rows.low, used.low) / 4, range.low),
           high = fmin(2 * fmax(rows.high, used.high), range.high);
    int intervals = (int)ceil(log(high / low) / spacing);
    text_append(text, "T,eps,P,s,cs2,eta_over_s,zeta_over_s,continued,initial\n");
    for (int i = 0; i <= intervals; i++) {
        double T = low * pow(high / low, (double)i / intervals),
               next = low * pow(high / low, (i + 1.0) / intervals);
        append_row(fluid, T, text);
        if (T < used.low && used.low < next &&
            i < intervals) /* so that even one temperature shows */
            append_row(fluid, used.low, text);
    }
    return true;
}
