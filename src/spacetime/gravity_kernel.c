/* The two sums of gravity.h, and the geometry that follows from them. */
#include <math.h>

#include "base/elementary.h"
#include "spacetime/gravity.h"

#define POINTS(member) background_row(gravity->background, offsetof(Geometry, member), false)
#define FACES(member) background_row(gravity->background, offsetof(Geometry, member), true)

/* The block's points have a vector of ghosts on either side. */
static int end_of_ghosts(const Gravity *gravity) {
    return padded(gravity->size) + LANES;
}

/* The mass is odd in r. */
static void sum_masses(Gravity *gravity) {
    double below = 0;
    for (int i = 0; i < gravity->cells + GRAVITY_MARGIN; i++) {
        gravity->m[i] = below + gravity->inner_shell[i] * gravity->E[i];
        gravity->face_m[i] = below += gravity->shell[i] * gravity->E[i];
    }
    for (int i = 1; i <= LANES; i++) {
        gravity->m[-i] = -gravity->m[i];
        gravity->face_m[-i] = -gravity->face_m[i - 1];
    }
}

void KERNEL(gravity_weigh)(Gravity *gravity, const double *S) {
    sum_masses(gravity);
    const int start = gravity->start, n = padded(gravity->size), end = end_of_ghosts(gravity);
    const double *r = gravity->r + start, *m = gravity->m + start, *E = gravity->E + start;
    const double *face_m = gravity->face_m + start;
    const double *inverse_r = POINTS(curvature[2]), *face_inverse_r = FACES(curvature[2]);
    double *inverse_X = POINTS(inverse_h[1]), *face_inverse_X = FACES(inverse_h[1]);
#pragma omp simd
    for (int i = -LANES; i < end; i++) {
        inverse_X[i] = sqrt(1 - 2 * m[i] * inverse_r[i]);
        face_inverse_X[i] = sqrt(1 - 2 * face_m[i] * face_inverse_r[i]);
    }
    double *X = POINTS(h[1]), *slope = POINTS(d_h[1][1]), *expansion = POINTS(expansion[1]);
    double *along_y = POINTS(spreading[2]), *along_z = POINTS(spreading[3]);
#pragma omp simd
    for (int i = 0; i < n; i++) {
        X[i] = 1 / inverse_X[i];
        slope[i] = square(X[i]) * (4 * PI * r[i] * E[i] - m[i] * square(inverse_r[i]));
        expansion[i] = -4 * PI * r[i] * X[i] * S[i];
        along_y[i] = along_z[i] = inverse_r[i] * inverse_X[i];
    }
}

/* A point that has failed must not spoil the others, or the message could not name it. */
void KERNEL(gravity_pull)(Gravity *gravity, const double *Sr) {
    const int n = padded(gravity->size);
    const double *r = gravity->r + gravity->start, *m = gravity->m + gravity->start;
    double *g = gravity->g + gravity->start;
#pragma omp simd
    for (int i = 0; i < n; i++)
        g[i] = gravity_at(r[i], m[i], fabs(Sr[i]) < INFINITY ? Sr[i] : 0);
}

/* Returns ln lapse less the potential. */
static double sum_potential(Gravity *gravity) {
    const int last = gravity->cells - 1;
    double *potential = gravity->potential, here = potential[0] = gravity->central_potential;
    for (int i = 1; i <= last + GRAVITY_MARGIN; i++)
        potential[i] = here = next_potential(here, gravity->spacing, gravity->g[fewer(i - 1, last)],
                                             gravity->g[fewer(i, last)]);
    for (int i = 1; i <= LANES; i++)
        potential[-i] = potential[i];
    return 0.5 * log(1 - 2 * gravity->m[last] / gravity->r[last]) - potential[last];
}

static void set_weights(Gravity *gravity, bool faces) {
    const double *lapse = faces ? FACES(lapse) : POINTS(lapse);
    const double *inverse_X = faces ? FACES(inverse_h[1]) : POINTS(inverse_h[1]);
    double *weight = faces ? FACES(weight) : POINTS(weight);
    double *inverse = faces ? FACES(inverse_weight) : POINTS(inverse_weight);
    for (int i = -LANES; i < padded(gravity->size); i++) {
        weight[i] = lapse[i] / inverse_X[i];
        inverse[i] = 1 / weight[i];
    }
}

/* The acceleration is differenced as the fluid's H is, so that the two cancel at rest. */
void KERNEL(gravity_find_lapse)(Gravity *gravity) {
    const double offset = sum_potential(gravity), per_two_cells = 0.5 / gravity->spacing;
    const int n = padded(gravity->size), end = end_of_ghosts(gravity);
    const double *summed = gravity->potential + gravity->start, *inverse_X = POINTS(inverse_h[1]);
    double *potential = POINTS(potential), *lapse = POINTS(lapse), *face_lapse = FACES(lapse);
    double *inverse_lapse = POINTS(inverse_lapse), *acceleration = POINTS(acceleration);
    memcpy(POINTS(d_lapse[1]), gravity->g + gravity->start, (size_t)n * sizeof(double));
    gravity->central_lapse = exponential(gravity->central_potential + offset);
#pragma omp simd
    for (int i = -LANES; i < end; i++) {
        potential[i] = summed[i];
        lapse[i] = exponential(summed[i] + offset);
    }
#pragma omp simd
    for (int i = -LANES; i < n; i++) {
        face_lapse[i] = 0.5 * (lapse[i] + lapse[i + 1]);
        inverse_lapse[i] = 1 / lapse[i];
        acceleration[i] = per_two_cells * (summed[i + 1] - summed[i - 1]) * inverse_X[i];
    }
    for (int faces = 0; gravity->weighted && faces <= 1; faces++)
        set_weights(gravity, faces);
}
