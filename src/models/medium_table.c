#include "models/medium_table.h"

#include <math.h>

#include "base/allocate.h"
#include "models/fluid/fluid.h"

static bool is_within(double T, Interval interval) {
    return T >= interval.low && T <= interval.high;
}

static void append_row(const Fluid *fluid, double T, Text *text) {
    Thermodynamics state = eos_state(fluid->eos, BY_TEMPERATURE, T);
    Medium medium = fluid->viscous ? fluid_medium(fluid, T) : (Medium){0};
    const double w = state.eps + state.P, s = state.s;
    const double values[] = {T,
                             state.eps,
                             state.P,
                             s,
                             state.cs2,
                             medium.eta / s,
                             medium.zeta / s,
                             medium.chi_over_cs2 * state.cs2 / w,
                             medium.lambda / w};
    for (int i = 0; i < COUNT_OF(values); i++)
        text_append(text, "%.14g,", values[i]);
    text_append(text, "%d,%d\n", !is_within(T, eos_rows(fluid->eos)), is_within(T, fluid->used));
}

bool medium_table(const Model *model, Text *text) {
    const double spacing = 0.005; /* in ln T */
    const Fluid *fluid = model->fluid;
    if (!fluid || fluid->matter != NEUTRAL)
        return false;
    Interval rows = eos_rows(fluid->eos), range = eos_range(fluid->eos), used = fluid->used;
    if (rows.low == 0)
        rows = used;
    double low = fmax(fmin(rows.low, used.low) / 4, range.low),
           high = fmin(2 * fmax(rows.high, used.high), range.high);
    int intervals = (int)ceil(log(high / low) / spacing);
    text_append(text, "T,eps,P,s,cs2,eta_over_s,zeta_over_s,tau_eps,tau_Q,continued,initial\n");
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
