#include "models/baryons/baryons.h"

#include "base/units.h"
#include "models/baryons/current.h"

static void media_of_state(const Fluid *fluid, double x, double y, Media *media) {
    KERNEL(dense_media)(fluid, DENSE_ROWS, (double[LANES]){x}, (double[LANES]){y}, 1, media);
}

Medium baryons_medium(const Fluid *fluid, double x, double y) {
    Media media;
    media_of_state(fluid, x, y, &media);
    return medium_of(BARYONS, &media, 0);
}

static void diagnose_densities(const Model *model, const Batch *point, Text *text) {
    const Shape s = shape_of(model);
    Geometry g;
    double T0[4] = {0}, p[5];
    geometry_of(s, point, 0, &g);
    densities_load(s, point, &g, 0, T0);
    double J0 = number_load(s, point, &g, 0);
    if (baryons_recover(model->fluid, false, T0, &J0, p))
        text_append(text, "the implicit solve has found no state for the densities");
    else
        text_append(text,
                    "Ttt = %.6g, |Tti| = %.6g and Jt = %.6g lie outside the equation of state: %s",
                    T0[0], sqrt(spatial_square(s, T0)), J0,
                    model->fluid->dense.is_gas && J0 <= 0 ? "a gas needs n > 0"
                                                          : "they are colder than T = 0");
    if (!model->fluid->regulator.enabled)
        text_append(text, ", and regulator.enabled is off");
}

void baryons_diagnose(const Model *model, const Batch *point, Text *text) {
    const Fluid *fluid = model->fluid;
    const Layout layout = layout_of(model);
    const double chart[] = {*variable_at(point, layout.primitives, 0),
                            *variable_at(point, layout.primitives + layout.vector, 0)};
    const DenseState at = dense_state(&fluid->dense, chart);
    Media media;
    media_of_state(fluid, chart[0], chart[1], &media);
    if (!isfinite(chart[0] + chart[1]))
        diagnose_densities(model, point, text);
    else if (!(at.susceptibility > 0))
        text_append(text,
                    "at mu/T = %.6g the pressure is not convex, so the plasma is unstable: that "
                    "needs 36 a c > b^2",
                    at.mu / at.T);
    else if (media.row[MEDIUM_FAULT][0] != 0)
        text_append(text,
                    "at T = %s and n = %.6g, eta = %g, zeta = %g, baryon_diffusion = %g and "
                    "heat_conductivity = %g: all must be finite and not negative",
                    shown('T', at.T).text, at.n, coefficient_at(fluid->eta, &at),
                    coefficient_at(fluid->zeta, &at), coefficient_at(fluid->diffusion, &at),
                    coefficient_at(fluid->conductivity, &at));
    else if (media.row[MEDIUM_C_PLUS][0] > fluid->admitted.speed)
        fluid_explain(fluid, at.T, text);
    else
        text_append(text, "the densities are not finite, or the flow is too fast for the frame");
}

void baryons_add_fields(Model *model) {
    model_add_field(model, SLOT_N, 3, COMPARED | SYMPTOM | POINTWISE, "n");
    model_add_field(model, SLOT_MU, 1, POINTWISE, "mu");
    for (int a = 0; a <= model->space.velocities; a++)
        model_add_field(model, SLOT_CURRENT + a, 3, COMPARED, "J%c",
                        space_letter(&model->space, a));
}

void baryons_add_landau_fields(Model *model) {
    model_add_field(model, SLOT_N_LANDAU, 3, 0, "n_landau");
    model_add_field(model, SLOT_MU_LANDAU, 1, 0, "mu_landau");
    for (int d = 0; d < model->space.velocities; d++)
        model_add_field(model, SLOT_DIFFUSION + d, 3, 0, "diffusion_%c",
                        space_letter(&model->space, 1 + d));
}

/* J^a = n u^a + the diffusion current. Its ratio is the square root of the free energy that it
 * holds over the thermal enthalpy: for a cold gas about q / (cs P), where q is the heat flux. */
static void match_point(const DenseEos *eos, const double *u, Row *slots, int i) {
    double J[4], chart[] = {0, slots[SLOT_Y][i]};
    vector_load(ANY_SHAPE, &slots[SLOT_CURRENT][i], ROW, J);
    const double n = -product(J, u);
    if (!dense_find(eos, (DenseRequest){BY_ENERGY, slots[SLOT_EPS_LANDAU][i], .charge = n},
                    chart)) {
        chart[0] = log(slots[SLOT_P][i]) / 4;
        chart[1] = slots[SLOT_Y][i];
        slots[SLOT_UNMATCHED][i] = 1;
    }
    const DenseState at = dense_state(eos, chart);
    for (int a = 0; a <= 3; a++)
        J[a] -= n * u[a];
    for (int d = 0; d < 3; d++)
        slots[SLOT_DIFFUSION + d][i] = J[1 + d];
    slots[SLOT_P_LANDAU][i] = at.P;
    slots[SLOT_T_LANDAU][i] = at.T;
    slots[SLOT_MU_LANDAU][i] = at.mu;
    slots[SLOT_N_LANDAU][i] = n;
    slots[SLOT_DIFFUSION_RATIO][i] =
        sqrt(fabs(product(J, J)) * at.T /
             (at.susceptibility * at.cs2 * thermal_enthalpy(eos, at.eps, at.P)));
}

void baryons_match(const Fluid *fluid, int n, Row *u, Row *slots) {
    for (int i = 0; i < n; i++)
        match_point(&fluid->dense, (double[]){u[0][i], u[1][i], u[2][i], u[3][i]}, slots, i);
}
