/* Single states of a star, and the static star of the discrete equations. */
#include "models/fluid/geometry.h"
#include "models/star/star.h"

/* delta over g(R) dr. With 1/2 the modes still feel where the surface falls in its cell. More than
 * this only adds to their error, which goes as its square. */
static const double SOFTENING = 0.875;

/* Below this share of the central eps there is vacuum. */
static const double DRY_SHARE = 1e-12;

Medium star_medium(const Fluid *fluid, double H, double softening) {
    Media media;
    KERNEL(cold_media)(fluid, DENSE_ROWS, (double[LANES]){H}, softening, 1, &media);
    return medium_of(COLD, &media, 0);
}

/* eps + S^2 / (E + P) rises with H, and must be E. */
static double find_enthalpy(const Fluid *fluid, double softening, double E, double S) {
    Interval H = {-50 * softening, fluid->star->eos->highest};
    for (int i = 0; i < 64; i++) {
        const double mean = (H.low + H.high) / 2;
        const Medium m = star_medium(fluid, mean, softening);
        *(m.eps + S * S / (E + m.P) > E ? &H.high : &H.low) = mean;
    }
    return H.high;
}

void star_recover(const Model *model, const Batch *point, double *H, double *u) {
    const double softening = point->surface.softening;
    Geometry g;
    double T0[4] = {0};
    geometry_of(shape_of(model), point, 0, &g);
    densities_load(shape_of(model), point, &g, 0, T0);
    *H = find_enthalpy(model->fluid, softening, T0[0], T0[1]);
    const double v = T0[1] / (T0[0] + star_medium(model->fluid, *H, softening).P);
    *u = v / sqrt(1 - v * v);
}

/* Sets E and g at point i from its H, given the mass below its cell. */
static void settle_point(const Fluid *fluid, Surface surface, double H, double below,
                         Gravity *gravity, int i) {
    const Medium m = star_medium(fluid, fmax(H, surface.dry_H), surface.softening);
    gravity->E[i] = H < surface.dry_H ? 0 : m.eps;
    gravity->g[i] = gravity_at(gravity->r[i], below + gravity->inner_shell[i] * gravity->E[i], m.P);
}

/* H falls as the potential rises. Each point's g depends on its own H, and is iterated. */
Surface star_build(const Model *model, Gravity *gravity) {
    enum { MOST_ITERATIONS = 50 };
    const Fluid *fluid = model->fluid;
    const Tov tov = fluid->star->tov;
    Surface surface = {.softening =
                           SOFTENING * gravity->spacing * gravity_at(tov.radius, tov.mass, 0),
                       .dry = DRY_SHARE * cold_state(fluid->star->eos, tov.H).eps};
    surface.dry_H = find_enthalpy(fluid, surface.softening, surface.dry, 0);
    double potential = gravity->central_potential = -tov.H, below = 0;
    const double *g = gravity->g;
    settle_point(fluid, surface, tov.H, below, gravity, 0);
    for (int i = 1; i < gravity->cells; i++) {
        double next = potential, last = NAN;
        below += gravity->shell[i - 1] * gravity->E[i - 1];
        for (int n = 0; n < MOST_ITERATIONS && next != last; n++) {
            settle_point(fluid, surface, -next, below, gravity, i);
            last = next;
            next = next_potential(potential, gravity->spacing, g[i - 1], g[i]);
        }
        potential = next;
    }
    return surface;
}
