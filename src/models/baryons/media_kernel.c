/* The medium of a fluid with baryons, and its frame. With cn = c+ the speed of diffusion,
 *     zeta' = zeta + kappa Pn^2 / (T cn^2),    V = (4 eta/3 + zeta') / w,
 *     (tau_eps, tau_Q) = (a1, a2) V / (4 cs2),    tau_P = V + ca2 (tau_eps - V / cs2).
 * It is causal where c+ <= 1, and stable for a1 > 4, for any convex P(T, mu). Medium.zeta is zeta'.
 */
#include "models/fluid/medium.h"

/* What the formulas need beside the media. */
typedef struct {
    ALIGNED Row w, s, ca2;
} Extras;

INLINE void flux_point(bool is_gas, DenseEos eos, double speed, Chart chart, Row *row, int i) {
    const DenseState at = is_gas ? gas_state(eos, chart) : plasma_state(eos, chart);
    row[MEDIUM_P][i] = at.P;
    row[MEDIUM_EPS][i] = at.eps;
    row[MEDIUM_N][i] = at.n;
    row[MEDIUM_C_PLUS][i] = speed * sqrt(at.cs2);
}

INLINE void state_point(bool is_gas, DenseEos eos, double speed, Chart chart, Row *row,
                        Extras *extras, int i) {
    const DenseState at = is_gas ? gas_state(eos, chart) : plasma_state(eos, chart);
    flux_point(is_gas, eos, speed, chart, row, i);
    row[MEDIUM_T][i] = at.T;
    row[MEDIUM_MU][i] = at.mu;
    row[MEDIUM_CS2][i] = at.cs2;
    row[MEDIUM_PN][i] = at.Pn;
    row[MEDIUM_SUSCEPTIBILITY][i] = at.susceptibility;
    row[MEDIUM_ALPHA_X][i] = at.alpha_x;
    row[MEDIUM_ALPHA_Y][i] = at.alpha_y;
    extras->w[i] = at.eps + at.P;
    extras->s[i] = at.s;
    extras->ca2[i] = at.ca2;
}

static void exponentials(const double *x, const double *y, int n, double *exp_x, double *exp_y) {
#pragma omp simd
    for (int i = 0; i < padded(n); i++) {
        exp_x[i] = exponential(x[i]);
        exp_y[i] = exponential(y[i]);
    }
}

/* `extras` is NULL for a flux. */
INLINE void find_states(bool is_gas, DenseEos eos, double speed, const double *x, const double *y,
                        int n, Row *row, Extras *extras) {
    ALIGNED Row exp_x, exp_y;
    exponentials(x, y, n, exp_x, exp_y);
    if (extras) {
#pragma omp simd
        for (int i = 0; i < n; i++)
            state_point(is_gas, eos, speed, (Chart){x[i], y[i], exp_x[i], exp_y[i]}, row, extras,
                        i);
    } else {
#pragma omp simd
        for (int i = 0; i < n; i++)
            flux_point(is_gas, eos, speed, (Chart){x[i], y[i], exp_x[i], exp_y[i]}, row, i);
    }
}

typedef struct {
    const double *eta, *zeta, *diffusion, *conductivity;
    Frame frame;
    double inverse_b; /* cs2 / cn^2 */
} Transport;

/* A heat conductivity k is kappa = k (n T / w)^2. */
INLINE void frame_point(Transport t, Row *row, const Extras *extras, int i) {
    const double T = row[MEDIUM_T][i], cs2 = row[MEDIUM_CS2][i], w = extras->w[i];
    const double inverse = 1 / (T * cs2 * w), inverse_cs2 = inverse * T * w;
    const double kappa =
        t.diffusion[i] + t.conductivity[i] * square(row[MEDIUM_N][i] * T * (inverse * T * cs2));
    const double zeta = t.zeta[i] + kappa * square(row[MEDIUM_PN][i]) * t.inverse_b * inverse * w;
    const double eta = t.eta[i] + zeta == 0 ? NO_VISCOSITY * row[MEDIUM_P][i] : t.eta[i];
    const double w_tau = (eta * (1.0 / 3) + 0.25 * zeta) * inverse_cs2, share = 4 / t.frame.a1;
    const double least =
        lesser(lesser(t.eta[i], t.zeta[i]), lesser(t.diffusion[i], t.conductivity[i]));
    row[MEDIUM_ETA][i] = eta;
    row[MEDIUM_ZETA][i] = zeta;
    row[MEDIUM_KAPPA][i] = kappa;
    row[MEDIUM_CHI][i] = t.frame.a1 * w_tau * inverse_cs2;
    row[MEDIUM_LAMBDA][i] = t.frame.a2 * w_tau;
    row[MEDIUM_STIFFNESS][i] = share * cs2 + (1 - share) * extras->ca2[i];
    row[MEDIUM_FAULT][i] =
        ((least + (w_tau - w_tau) >= 0) & (row[MEDIUM_SUSCEPTIBILITY][i] > 0)) ? 0 : 1;
}

static void find_frame(const Fluid *fluid, double speed, int n, Row *row, const Extras *extras) {
    ALIGNED Row room[4];
    const double *const variables[] = {row[MEDIUM_T],   row[MEDIUM_MU], row[MEDIUM_N],
                                       row[MEDIUM_EPS], row[MEDIUM_P],  extras->w,
                                       extras->s,       row[MEDIUM_CS2]};
    const Transport t = {coefficient_row(fluid->eta, variables, n, room[0]),
                         coefficient_row(fluid->zeta, variables, n, room[1]),
                         coefficient_row(fluid->diffusion, variables, n, room[2]),
                         coefficient_row(fluid->conductivity, variables, n, room[3]),
                         fluid_closing_frame(fluid),
                         1 / square(speed)};
#pragma omp simd
    for (int i = 0; i < n; i++)
        frame_point(t, row, extras, i);
}

void KERNEL(dense_media)(const Fluid *fluid, int rows, const double *x, const double *y, int points,
                         Media *media) {
    const int n = padded(points);
    const double speed = fluid->speed_ratio;
    Extras room, *extras = rows > MEDIUM_ETA ? &room : NULL;
    if (fluid->dense.is_gas)
        find_states(true, fluid->dense, speed, x, y, n, media->row, extras);
    else
        find_states(false, fluid->dense, speed, x, y, n, media->row, extras);
    if (extras)
        find_frame(fluid, speed, n, media->row, extras);
}
