#include "models/fluid/matching.h"

#include <math.h>

enum { MOST_ITERATIONS = 100 };
static const double TOLERANCE = 1e-14;

static double dot3(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* As pi is transverse to u,  pi^{ti} = pi^{ij} v_j  and  pi^{tt} = v_i pi^{ij} v_j. */
static void time_components(const LandauFrame *frame, double pi_t[4]) {
    for (int i = 0; i < 3; i++)
        pi_t[1 + i] = dot3(frame->pi[i], frame->v);
    pi_t[0] = dot3(pi_t + 1, frame->v);
}

void landau_frame_tensor(const LandauFrame *frame, double T[4][4]) {
    const double *v = frame->v, enthalpy = (frame->eps + frame->pressure) / (1 - dot3(v, v));
    time_components(frame, T[0]);
    T[0][0] += enthalpy - frame->pressure;
    for (int i = 0; i < 3; i++) {
        T[1 + i][0] = T[0][1 + i] += enthalpy * v[i];
        for (int j = 0; j < 3; j++)
            T[1 + i][1 + j] = enthalpy * v[i] * v[j] + (i == j) * frame->pressure + frame->pi[i][j];
    }
}

/* In units of T^{tt}, lest a dilute edge underflow. */
static void solve_velocity(double T[4][4], double eps, double v[3]) {
    double M[3], S[SYMMETRIC_COMPONENTS];
    for (int k = 1; k <= 3; k++) {
        M[k - 1] = T[0][k] / T[0][0];
        for (int j = 1; j <= k; j++)
            S[shear_index(j, k)] = T[j][k] / T[0][0];
    }
    landau_velocity(eps / T[0][0], M, S, 1, v);
}

/* T^a_b u^b = -eps u^a makes eps a root of eps - T^{tt} + T^{tj} v_j. That is convex, with the
 * slope 1 - v^2, so from T^{tt} Newton's steps fall to the timelike root, if there is one. */
static bool find_flow(double T[4][4], LandauFrame *frame) {
    frame->eps = T[0][0];
    for (int n = 0; n < MOST_ITERATIONS && frame->eps > 0; n++) {
        solve_velocity(T, frame->eps, frame->v);
        const double slope = 1 - dot3(frame->v, frame->v);
        const double residual = frame->eps - T[0][0] + dot3(T[0] + 1, frame->v);
        if (!(slope > 0) || fabs(residual) <= TOLERANCE * T[0][0])
            return slope > 0;
        frame->eps -= residual / slope;
    }
    return false;
}

static LandauFrame perfect_fluid(const double *Tt) {
    const double E = fmax(Tt[0], 0), m[] = {Tt[1] / E, Tt[2] / E, Tt[3] / E}, m2 = dot3(m, m);
    const double share = m2 < 1 ? sqrt(4 - 3 * m2) - 1 : 1;
    LandauFrame frame = {.eps = share * E, .pressure = share * E / 3};
    for (int i = 0; m2 < 1 && i < 3; i++)
        frame.v[i] = m[i] / (1 + share / 3);
    return frame;
}

/* The trace of T is 3 pressure - eps. */
LandauFrame landau_frame_of(double T[4][4]) {
    LandauFrame frame = {0};
    if (!find_flow(T, &frame))
        return perfect_fluid(T[0]);
    frame.pressure = (T[1][1] + T[2][2] + T[3][3] - T[0][0] + frame.eps) / 3;
    double perfect[4][4];
    landau_frame_tensor(&frame, perfect);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            frame.pi[i][j] = T[1 + i][1 + j] - perfect[1 + i][1 + j];
    return frame;
}

/* Gives a frame the shear stress of another, less the trace that its own velocity would add. */
static void carry_shear(const LandauFrame *from, LandauFrame *to) {
    LandauFrame moved = *from;
    const double *v = to->v;
    for (int i = 0; i < 3; i++)
        moved.v[i] = v[i];
    double before[4], after[4];
    time_components(from, before);
    time_components(&moved, after);
    const double trace = before[0] - after[0], gamma2 = 1 / (1 - dot3(v, v));
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            to->pi[i][j] = from->pi[i][j] - trace / 3 * ((i == j) + gamma2 * v[i] * v[j]);
}

/* With E and M for T^{ta} - pi^{ta}, it iterates  eps = E - M.v  and  v = M / (E + pressure). */
bool landau_frame_shed(LandauFrame *frame, const Eos *eos, bool keep_shear, double Pi) {
    double T[4][4], pi_t[4];
    landau_frame_tensor(frame, T);
    LandauFrame next = {.v = {frame->v[0], frame->v[1], frame->v[2]}};
    for (int n = 0; n < MOST_ITERATIONS && dot3(next.v, next.v) < 1; n++) {
        if (keep_shear)
            carry_shear(frame, &next);
        time_components(&next, pi_t);
        const double E = T[0][0] - pi_t[0];
        const double M[] = {T[0][1] - pi_t[1], T[0][2] - pi_t[2], T[0][3] - pi_t[3]};
        next.eps = E - dot3(M, next.v);
        if (!(next.eps > 0))
            return false;
        next.pressure = eos_state(eos, BY_ENERGY, next.eps).P + Pi;
        double change = 0;
        for (int i = 0; i < 3; i++) {
            change += fabs(M[i] / (E + next.pressure) - next.v[i]);
            next.v[i] = M[i] / (E + next.pressure);
        }
        if (change <= TOLERANCE) {
            *frame = next;
            return true;
        }
    }
    return false;
}
