/* Between T^{ab} and the Landau frame, at one point. The frame is orthonormal. */
#pragma once

#include "base/tensor.h"
#include "eos/eos.h"

/* T^a_b u^b = -eps u^a has v = (eps + S)^-1 M, where M is T^{tj}, and S is T^{jk} by shear_index.
 * This is Cramer's rule. The fields of a run take it too. */
INLINE void landau_velocity(double eps, const double *M, const double *S, ptrdiff_t stride,
                            double *v) {
    const double xx = S[0] + eps, xy = S[stride], xz = S[2 * stride];
    const double yy = S[3 * stride] + eps, yz = S[4 * stride], zz = S[5 * stride] + eps;
    const double cxx = yy * zz - yz * yz, cxy = xz * yz - xy * zz, cxz = xy * yz - xz * yy;
    const double cyy = xx * zz - xz * xz, cyz = xy * xz - xx * yz, czz = xx * yy - xy * xy;
    const double inverse = 1 / (xx * cxx + xy * cxy + xz * cxz);
    v[0] = (cxx * M[0] + cxy * M[1] + cxz * M[2]) * inverse;
    v[1] = (cxy * M[0] + cyy * M[1] + cyz * M[2]) * inverse;
    v[2] = (cxz * M[0] + cyz * M[1] + czz * M[2]) * inverse;
}

/* T^{ab} = (eps + pressure) u^a u^b + pressure g^{ab} + pi^{ab}, where pressure = P + Pi. */
typedef struct {
    double eps, pressure, v[3], pi[3][3];
} LandauFrame;

void landau_frame_tensor(const LandauFrame *frame, double T[4][4]);

/* For a tensor that has none, the perfect conformal fluid with its T^{ta}; or if there is none
 * either, one at rest with its T^{tt}, or else vacuum. */
LandauFrame landau_frame_of(double T[4][4]);

/* Finds the state with the same T^{ta}, but with this bulk pressure, and with no shear stress
 * unless it is kept. False if there is none. */
bool landau_frame_shed(LandauFrame *frame, const Eos *eos, bool keep_shear, double Pi);
