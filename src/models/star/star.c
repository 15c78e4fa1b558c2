#include "models/star/star.h"

#include "base/allocate.h"
#include "models/primitive/primitive.h"

bool star_create(Model *model, const ModelSetup *setup, Error *error) {
    Star *star = model->fluid->star = allocate(1, sizeof *star);
    const Auxiliaries row = auxiliaries_for(shape_of(model));
    star->kernels = *model->kernels;
    star->kernels.source = KERNEL_FOR(setup->isa, star_source);
    star->kernels.pressure = KERNEL_FOR(setup->isa, star_pressure);
    star->kernels.keep_outgoing = NULL;
    model->kernels = &star->kernels;
    model->faces = (Faces){.scheme = LIMIT_BALANCED};
    model->star =
        (StarHooks){layout_of(model).primitives, row.cs2, row.sources + STAR_STRESS, star_build};
    star_add_fields(model);
    return star_from_keys(model, setup, error);
}

static void describe_tov(const Star *star, const char *title, Tov tov, Text *text) {
    const ColdState centre = cold_state(star->eos, tov.H);
    text_append(text,
                "# %s: M = %.7g, R = %.7g = %.5g km; at the centre rho = %.6g = %.4g g/cm^3 and "
                "cs2 = %.4g",
                title, tov.mass, tov.radius, tov.radius / KILOMETRE, rest_density(centre),
                rest_density(centre) / G_PER_CM3, centre.cs2);
}

void star_describe(const Model *model, Text *text) {
    const Star *star = model->fluid->star;
    if (!star)
        return;
    const Tov heaviest = tov_heaviest(star->eos);
    const bool at_end = heaviest.H == star->eos->highest;
    describe_tov(star, "star", star->tov, text);
    text_append(text, "%s\n",
                star->tov.H > heaviest.H ? "; unstable, since it is denser than the heaviest" : "");
    describe_tov(star, "the heaviest star", heaviest, text);
    text_append(text, "%s%s\n", at_end ? ", where " : "", at_end ? star->eos->limit : "");
}

static void diagnose_state(const Fluid *fluid, double H, double softening, Text *text) {
    const ColdEos *eos = fluid->star->eos;
    const Medium m = star_medium(fluid, H, softening);
    if (H > eos->highest)
        text_append(text, "the rest-mass density has passed %.4g g/cm^3, where %s",
                    rest_density(cold_state(eos, eos->highest)) / G_PER_CM3, eos->limit);
    else if (!(m.eta >= 0 && m.zeta >= 0 && isfinite(m.eta + m.zeta)))
        text_append(text, "eta = %g and zeta = %g: both must be finite and not negative", m.eta,
                    m.zeta);
    else if (m.c_plus > fluid->admitted.speed)
        text_append(text,
                    "the frame a1 = %g, a2 = %g is acausal where cs2 = %.6g, with c+ = %.9g; "
                    "model.frame = F2 would work",
                    fluid->frame.a1, fluid->frame.a2, m.cs2, m.c_plus);
    else
        text_append(text, "the densities are not finite, or the flow is too fast for the frame");
}

void star_diagnose(const Model *model, const Batch *point, Text *text) {
    const Fluid *fluid = model->fluid;
    const Geometry g = geometry_in(point->geometry);
    double H = *variable_at(point, layout_of(model).primitives, 0), u;
    const bool solved = isfinite(H);
    if (!solved)
        star_recover(model, point, &H, &u);
    if (!isfinite(g.lapse + g.h[1]))
        text_append(text, "2m/r has reached 1, and these coordinates cannot cross a horizon: "
                          "raise spacetime.stop_lapse, or use more grid.cells");
    else if (solved || (H == fluid->star->eos->highest && isfinite(*point->q)))
        diagnose_state(fluid, solved ? H : INFINITY, point->surface.softening, text);
    else
        text_append(
            text,
            "the implicit solve has found no state for the densities, where the lapse is %.3g%s",
            g.lapse,
            fluid->viscous && !fluid->regulator.enabled ? "; a shock needs regulator.enabled = on"
                                                        : "");
}
