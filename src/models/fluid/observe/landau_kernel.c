/* The Landau frame, T^a_b u^b = -eps u^a, and the stresses and energy conditions in it.
 *
 * Each point stops iterating by itself, so its result does not depend on the rest of the batch. */
#include <math.h>
#include <string.h>

#include "models/baryons/baryons.h"
#include "models/fluid/matching.h"

/* Newton's method takes three steps, unless the frame is about to cease to exist. */
enum { MOST_ITERATIONS = 30 };
static const double SEARCHING = 0, FOUND = 1, LOST = -1;

typedef struct {
    /* In the model's own rest frame and in units of its eps + P: the energy density, the momentum
     * density and the stress; and the Landau frame's energy density and velocity. */
    ALIGNED Row E, M[3], S[SYMMETRIC_COMPONENTS], eps, v[3];
    ALIGNED Row state;
    ALIGNED Row u[4]; /* the result, in the normal observer's frame */
} Matching;

/* A vector as seen from the rest frame of u or, with the sign -1, back from it. */
INLINE void boost(const double *u, double sign, double inverse, const double *V, double *boosted) {
    double along = u[1] * V[1] + u[2] * V[2] + u[3] * V[3];
    boosted[0] = u[0] * V[0] - sign * along;
    UNROLL
    for (int j = 1; j <= 3; j++)
        boosted[j] = V[j] + u[j] * (along * inverse - sign * V[0]);
}

INLINE void boost_to_rest(const double *u, double T[4][4], double rest[4][4]) {
    double inverse = 1 / (u[0] + 1), half[4][4];
    UNROLL
    for (int a = 0; a <= 3; a++)
        boost(u, 1, inverse, T[a], half[a]);
    UNROLL
    for (int b = 0; b <= 3; b++)
        boost(u, 1, inverse, (double[]){half[0][b], half[1][b], half[2][b], half[3][b]}, rest[b]);
}

INLINE void begin_point(Row *slots, Matching *m, int n, int i) {
    double u[4], T[4][4], rest[4][4], inverse_w = 1 / (slots[SLOT_EPS][i] + slots[SLOT_P][i]);
    observed_flow(slots, i, u, T);
    boost_to_rest(u, T, rest);
    m->eps[i] = m->E[i] = rest[0][0] * inverse_w;
    UNROLL
    for (int k = 1; k <= 3; k++) {
        m->M[k - 1][i] = rest[0][k] * inverse_w;
        m->v[k - 1][i] = 0;
        UNROLL
        for (int j = 1; j <= k; j++)
            m->S[shear_index(j, k)][i] = rest[j][k] * inverse_w;
    }
    m->state[i] = i < n ? SEARCHING : LOST;
}

/* The eigenvector (1, v) has v = (eps + S)^-1 M, and eps is a root of f = eps - E + M.v. Its slope
 * is 1 - v^2 and it is convex, so from E the steps fall to the one timelike root, if there is one.
 */
INLINE void energy_step(Matching *m, ptrdiff_t i) {
    const double eps = m->eps[i], M[] = {m->M[0][i], m->M[1][i], m->M[2][i]};
    double v[3];
    landau_velocity(eps, M, &m->S[0][i], ROW, v);
    const double slope = 1 - v[0] * v[0] - v[1] * v[1] - v[2] * v[2];
    const double step = (eps - m->E[i] + M[0] * v[0] + M[1] * v[1] + M[2] * v[2]) / slope;
    const double before = m->state[i], close = fabs(step) < 1e-11 ? FOUND : SEARCHING;
    const double after = ((slope > 0) & (step < eps)) ? close : LOST;
    const bool searching = before == SEARCHING;
    m->eps[i] = searching ? eps - step : eps;
    UNROLL
    for (int d = 0; d < 3; d++) {
        const double kept = m->v[d][i];
        m->v[d][i] = searching ? v[d] : kept;
    }
    m->state[i] = searching ? after : before;
}

/* The vectors of points that still search, by their first points. A few points of a dilute edge
 * take many steps, and should not hold up the rest. */
typedef struct {
    int count, first[ROW / LANES];
} Vectors;

/* If the compiler knew it, it would unroll a loop over narrower vectors, and might fuse other
 * products in one half than in the other. */
static const volatile int VECTOR_LENGTH = LANES;

static Vectors all_vectors(int n) {
    Vectors vectors = {0};
    for (int at = 0; at < n; at += LANES)
        vectors.first[vectors.count++] = at;
    return vectors;
}

static bool keep_searching(const Matching *m, Vectors *vectors) {
    int kept = 0;
    for (int k = 0; k < vectors->count; k++) {
        const int at = vectors->first[k];
        int64_t searching = 0;
#pragma omp simd reduction(| : searching)
        for (int i = 0; i < LANES; i++)
            searching |= m->state[at + i] == SEARCHING;
        vectors->first[kept] = at;
        kept += searching != 0;
    }
    vectors->count = kept;
    return kept > 0;
}

static void find_energy(Row *slots, int points, Matching *m) {
    const int n = padded(points);
#pragma omp simd
    for (int i = 0; i < n; i++)
        begin_point(slots, m, points, i);
    Vectors vectors = all_vectors(n);
    for (int step = 0; step < MOST_ITERATIONS && keep_searching(m, &vectors); step++)
        for (int k = 0; k < vectors.count; k++) {
            const int at = vectors.first[k], lanes = padded(VECTOR_LENGTH);
#pragma omp simd
            for (int i = 0; i < lanes; i++)
                energy_step(m, at + i);
        }
#pragma omp simd
    for (int i = 0; i < n; i++) {
        slots[SLOT_EPS_LANDAU][i] = m->eps[i] * (slots[SLOT_EPS][i] + slots[SLOT_P][i]);
        slots[SLOT_P_LANDAU][i] = slots[SLOT_P][i];
        slots[SLOT_T_LANDAU][i] = slots[SLOT_T][i];
        m->state[i] = m->state[i] == FOUND ? SEARCHING : LOST;
    }
}

/* Newton's step for eps^(1/4), which is nearly linear in T. */
INLINE void temperature_step(Medium at, Row *slots, Matching *m, ptrdiff_t i) {
    const double eps = slots[SLOT_EPS_LANDAU][i], before = m->state[i];
    const double T = slots[SLOT_T_LANDAU][i], P = slots[SLOT_P_LANDAU][i];
    const double step = (sqrt(sqrt(eps / at.eps)) - 1) * 4 * at.cs2 * at.eps / (at.eps + at.P);
    const double next = T + T * lesser(1, greater(-0.5, step));
    const double tangent = at.P + at.cs2 * (eps - at.eps);
    const double after = fabs(step) < 1e-6 ? FOUND : SEARCHING;
    const bool searching = before == SEARCHING;
    slots[SLOT_T_LANDAU][i] = searching ? next : T;
    slots[SLOT_P_LANDAU][i] = searching ? tangent : P;
    m->state[i] = searching ? after : before;
}

static void find_temperature(const Fluid *fluid, Row *slots, int n, Matching *m) {
    Media media;
    Vectors vectors = all_vectors(n);
    for (int step = 0; step < MOST_ITERATIONS && keep_searching(m, &vectors); step++) {
        for (ptrdiff_t k = 0; k < vectors.count; k++)
            memcpy(media.row[MEDIUM_T] + k * LANES, slots[SLOT_T_LANDAU] + vectors.first[k],
                   LANES * sizeof(double));
        media_from_temperature(fluid, vectors.count * LANES, &media);
        for (int k = 0; k < vectors.count; k++) {
            const int at = vectors.first[k], lanes = padded(VECTOR_LENGTH);
#pragma omp simd
            for (int i = 0; i < lanes; i++)
                temperature_step(medium_at(&media, k * LANES + i), slots, m, at + i);
        }
    }
}

/* Baryons need the frame's velocity before its temperature. */
static void accept_energy(int n, Matching *m) {
    for (int i = 0; i < n; i++)
        m->state[i] = m->state[i] == SEARCHING ? FOUND : LOST;
}

/* Where nothing was found, the model's own fields stand in. */
INLINE void settle_point(Row *slots, Matching *m, int i) {
    const bool found = m->state[i] == FOUND;
    double own[4], at_rest[4] = {1}, u[4];
    UNROLL
    for (int a = 0; a <= 3; a++)
        own[a] = slots[SLOT_U + a][i];
    UNROLL
    for (int d = 0; d < 3; d++) {
        const double v = m->v[d][i], raw = slots[SLOT_EPS + d][i];
        const double matched = slots[SLOT_EPS_LANDAU + d][i];
        at_rest[1 + d] = found ? v : 0;
        slots[SLOT_EPS_LANDAU + d][i] = found ? matched : raw; /* eps, P and T */
    }
    boost(own, -1, 1 / (own[0] + 1), at_rest, u);
    const double gamma = 1 / sqrt(-product(at_rest, at_rest)), inverse = 1 / u[0];
    UNROLL
    for (int a = 0; a <= 3; a++)
        m->u[a][i] = gamma * u[a];
    UNROLL
    for (int d = 0; d < 3; d++)
        slots[SLOT_V_LANDAU + d][i] = u[1 + d] * inverse;
    slots[SLOT_UNMATCHED][i] = found ? 0 : 1;
}

static void take_own_frame(Row *slots, int n, Matching *m) {
    const size_t bytes = (size_t)n * sizeof(double);
    for (int d = 0; d < 3; d++) {
        memcpy(slots[SLOT_EPS_LANDAU + d], slots[SLOT_EPS + d], bytes);
#pragma omp simd
        for (int i = 0; i < n; i++)
            slots[SLOT_V_LANDAU + d][i] = slots[SLOT_U + 1 + d][i] / slots[SLOT_U][i];
    }
    for (int a = 0; a <= 3; a++)
        memcpy(m->u[a], slots[SLOT_U + a], bytes);
    memset(slots[SLOT_UNMATCHED], 0, bytes);
}

INLINE void matched_flow(Row *slots, const Matching *m, int i, double *u, double T[4][4]) {
    observed_flow(slots, i, u, T);
    UNROLL
    for (int a = 0; a <= 3; a++)
        u[a] = m->u[a][i];
}

/* T^{ab} = E u u + (P + Pi) Delta + u Q + Q u + pi, where Q = 0 unless the point is unmatched. */
INLINE void stress_point(Row *slots, const Matching *m, int i) {
    double u[4], T[4][4], current[4]; /* -T^{ab} u_b = E u + Q */
    matched_flow(slots, m, i, u, T);
    UNROLL
    for (int a = 0; a <= 3; a++)
        current[a] = -product(T[a], u);
    const double E = -product(current, u), P = slots[SLOT_P_LANDAU][i];
    const double pressure = (T[1][1] + T[2][2] + T[3][3] - T[0][0] + E) * (1.0 / 3);
    UNROLL
    for (int k = 1; k <= 3; k++) {
        UNROLL
        for (int j = 1; j <= k; j++)
            slots[SLOT_SHEAR + shear_index(j, k)][i] =
                T[j][k] - u[j] * current[k] - current[j] * u[k] + (E - pressure) * u[j] * u[k] -
                (j == k ? pressure : 0);
    }
    slots[SLOT_BULK][i] = pressure - P;
    slots[SLOT_BULK_RATIO][i] = pressure / P - 1;
}

/* With the principal pressures p, the weak condition is eps >= 0 and eps + p >= 0, and the dominant
 * one eps >= |p|. Their margins are in units of eps + P. In another frame than Landau's, 2 |Q|
 * bounds what the energy flux takes from them. */
INLINE void conditions_point(Row *slots, const Matching *m, int i) {
    double u[4], T[4][4], R[4][4];
    matched_flow(slots, m, i, u, T);
    boost_to_rest(u, T, R);
    const double unit = 1 / (slots[SLOT_EPS_LANDAU][i] + slots[SLOT_P_LANDAU][i]);
    const double mean = (R[1][1] + R[2][2] + R[3][3]) * unit * (1.0 / 3);
    const double xx = R[1][1] * unit - mean, yy = R[2][2] * unit - mean, zz = -xx - yy;
    const double xy = R[1][2] * unit, xz = R[1][3] * unit, yz = R[2][3] * unit;
    const Interval pressures =
        eigenvalues(mean, xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz),
                    xx * (yy * zz - yz * yz) + xy * (xz * yz - xy * zz) + xz * (xy * yz - xz * yy));
    const double flux =
        sqrt(square(R[0][1] * unit) + square(R[0][2] * unit) + square(R[0][3] * unit));
    const double energy = R[0][0] * unit - 2 * flux;
    slots[SLOT_WEAK_ENERGY][i] = energy + lesser(pressures.low, 0);
    slots[SLOT_DOMINANT_ENERGY][i] = energy - greater(pressures.high, -pressures.low);
}

static void find_stresses(const Fluid *fluid, Row *slots, int n, const Matching *m) {
    for (int slot = SLOT_SHEAR; !fluid->viscous && slot <= SLOT_BULK_RATIO; slot++)
        memset(slots[slot], 0, (size_t)n * sizeof(double));
    if (!fluid->viscous)
        return;
#pragma omp simd
    for (int i = 0; i < n; i++)
        stress_point(slots, m, i);
}

void KERNEL(landau_match)(const Fluid *fluid, int points, const bool *wanted, Row *slots) {
    const int n = padded(points);
    Matching m;
    if (fluid->frame.a1 > 0) {
        find_energy(slots, points, &m);
        if (fluid->matter == NEUTRAL)
            find_temperature(fluid, slots, n, &m);
        else
            accept_energy(n, &m);
#pragma omp simd
        for (int i = 0; i < n; i++)
            settle_point(slots, &m, i);
    } else {
        take_own_frame(slots, n, &m);
    }
    if (fluid->matter == BARYONS)
        baryons_match(fluid, points, m.u, slots);
    if (wants_any(wanted, SLOT_SHEAR, SLOT_WEAK_ENERGY))
        find_stresses(fluid, slots, n, &m);
    if (wanted[SLOT_WEAK_ENERGY] || wanted[SLOT_DOMINANT_ENERGY]) {
#pragma omp simd
        for (int i = 0; i < n; i++)
            conditions_point(slots, &m, i);
    }
}
