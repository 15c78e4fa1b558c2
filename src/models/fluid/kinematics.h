/* The gradients of a flow, in an orthonormal frame. Indices are upper, and the signature is (-+++).
 * Gradients enter through G^{ab} = T nabla^a (u^b / T) = nabla^a u^b - u^b nabla^a ln T. */
#pragma once

#include "models/fluid/geometry.h"

INLINE double minkowski(int a, int b) {
    return a != b ? 0 : a == 0 ? -1 : 1;
}

INLINE double dot(Shape s, const double *a, const double *b) {
    double sum = -a[0] * b[0];
    UNROLL
    for (int j = 1; j <= s.velocities; j++)
        sum += a[j] * b[j];
    return sum;
}

/* From primitives that lie `stride` apart, of which the jth is u^j. */
INLINE void velocity_load(Shape s, const double *p, ptrdiff_t stride, double *u) {
    double gamma2 = 1;
    UNROLL
    for (int j = 1; j <= 3; j++) {
        u[j] = j <= s.velocities ? p[j * stride] : 0;
        gamma2 += j <= s.velocities ? square(u[j]) : 0;
    }
    u[0] = sqrt(gamma2);
}

/* The parts of G that constitutive relations tell apart. */
typedef struct {
    double cooling;   /* u_a u_b G^{ab} = u.nabla ln T */
    double expansion; /* Delta_{ab} G^{ab} = nabla.u */
    double W[4];      /* Delta^b_c u_a (G^{ac} + G^{ca}) = u.nabla u^b + Delta^{bc} nabla_c ln T */
} Kinematics;

INLINE void decompose(Shape s, const double *u, double G[4][4], Kinematics *k) {
    double W[4], trace = -G[0][0];
    UNROLL
    for (int b = 0; b <= s.velocities; b++) {
        double symmetric[4];
        UNROLL
        for (int a = 0; a <= s.velocities; a++)
            symmetric[a] = G[a][b] + G[b][a];
        W[b] = dot(s, u, symmetric);
    }
    UNROLL
    for (int j = 1; j <= active_axes(s); j++)
        trace += G[j][j];
    double uWu = dot(s, u, W);
    k->cooling = 0.5 * uWu;
    k->expansion = trace + k->cooling;
    UNROLL
    for (int b = 0; b <= s.velocities; b++)
        k->W[b] = W[b] + uWu * u[b];
}

/* n^b = Delta^{0b}. */
INLINE double projected_time(const double *u, int b) {
    return minkowski(0, b) + u[0] * u[b];
}

/* M^{ab} = A u u + B u n + Bn n u + C n n + D Delta: how T^{0a} answers to y^b = du^b - u^b d ln T.
 * Without baryons it is symmetric. */
typedef struct {
    double A, B, Bn, C, D;
} Susceptibility;

/* Of a perfect fluid, to a change y of its state. */
INLINE Susceptibility ideal_susceptibility(double w, double cs2, const double *u) {
    return (Susceptibility){.A = w * u[0] / cs2, .B = w, .Bn = w, .C = 0, .D = w * u[0]};
}

/* r = M y */
INLINE void susceptibility_apply(Shape s, Susceptibility M, const double *u, const double *y,
                                 double *r) {
    double uy = dot(s, u, y), ny = y[0] + u[0] * uy;
    double along_u = (M.A + M.D) * uy + M.B * ny, along_n = M.Bn * uy + M.C * ny;
    UNROLL
    for (int b = 0; b <= s.velocities; b++)
        r[b] = along_u * u[b] + along_n * projected_time(u, b) + M.D * y[b];
}

/* y = M^{-1} r */
INLINE void susceptibility_solve(Shape s, Susceptibility M, const double *u, const double *r,
                                 double *y) {
    double n2 = u[0] * u[0] - 1;
    double minor = M.B * M.Bn - M.A * M.C, E = M.A * M.D - minor * n2, inverse = 1 / (M.D * E);
    double ur = dot(s, u, r), nr = r[0] + u[0] * ur;
    double along_u = M.D * ((M.C * n2 + M.D) * ur + M.B * nr) + E * ur;
    double along_n = M.D * M.Bn * ur + minor * nr;
    UNROLL
    for (int b = 0; b <= s.velocities; b++)
        y[b] = (along_u * u[b] + along_n * projected_time(u, b) + E * r[b]) * inverse;
}

/* The Euler equations say that cooling = -cs2 expansion and W = 0. With -G^{0b} = y^b - phi u^b and
 * y orthogonal to u, and k from the spatial gradients alone, they are linear in phi and y:
 *     u^0 phi / cs2 + y^0 = -(cooling / cs2 + expansion),   u^0 y + phi n = -W.
 * This is phi, the rate of ln T. */
INLINE double ideal_heating(double cs2, const double *u, const Kinematics *k) {
    return (cs2 * (k->W[0] - u[0] * k->expansion) - u[0] * k->cooling) /
           (u[0] * u[0] - cs2 * projected_time(u, 0));
}

/* Finds the time derivatives G^{0b}, given as zero, that the Euler equations imply. */
INLINE void ideal_time_derivatives(Shape s, double cs2, const double *u, double G[4][4]) {
    Kinematics k;
    decompose(s, u, G, &k);
    const double phi = ideal_heating(cs2, u, &k), inverse_gamma = 1 / u[0];
    UNROLL
    for (int b = 0; b <= s.velocities; b++)
        G[0][b] = phi * u[b] + (k.W[b] + phi * projected_time(u, b)) * inverse_gamma;
}

/* From the coordinate derivatives d_j u^b - u^b d_j ln T, in the rows of the resolved axes, to G
 * without its time derivatives. All else in G must be zero. */
INLINE void make_covariant(Shape s, const Geometry *g, const double *u, double G[4][4]) {
    if (!s.curved)
        return;
    UNROLL
    for (int j = 1; j <= s.axes; j++) {
        UNROLL
        for (int b = 0; b <= s.velocities; b++)
            G[j][b] *= g->inverse_h[j];
    }
    const double at_centre = G[1][1];
    UNROLL
    for (int j = 1; j <= 3; j++) {
        G[j][j] += g->expansion[j] * u[0] + g->spreading[j] * u[1] + g->centre[j] * at_centre;
        if (j <= s.velocities) {
            G[j][0] += g->expansion[j] * u[j];
            G[j][1] -= g->spreading[j] * u[j];
        }
    }
}

INLINE void clear_tensor(double G[4][4]) {
    UNROLL
    for (int a = 0; a <= 3; a++) {
        UNROLL
        for (int b = 0; b <= 3; b++)
            G[a][b] = 0;
    }
}

/* w u^a u^b + P g^{ab}; the components of u beyond s.velocities must be zero. */
INLINE void perfect_stress(Shape s, double w, double P, const double *u, double T[4][4]) {
    UNROLL
    for (int a = 0; a <= 3; a++) {
        UNROLL
        for (int b = a; b <= 3; b++) {
            double inertia = b <= s.velocities ? w * u[a] * u[b] : 0;
            T[a][b] = T[b][a] = a == b ? inertia + minkowski(a, a) * P : inertia;
        }
    }
}
