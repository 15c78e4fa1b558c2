/* The general model against the constitutive relations as a textbook has them: in coordinates, with
 * Christoffel symbols, derivatives of eps and u, and the shear tensor. */
#include <stdio.h>

#include "fixture.h"

#define EACH(index)                                                                                \
    for (int index = 0; index < 4; index++) /* NOLINT(bugprone-macro-parentheses)                  \
                                             */

/* A spacetime whose metric at the point under test is drawn at random. */
typedef struct {
    MetricKind kind;
    Metric metric;
} Random;

static Metric random_at(const Spacetime *spacetime, double t, double x) {
    (void)t, (void)x;
    return ((const Random *)spacetime->kind)->metric;
}

static MetricFunctions random_functions(uint64_t *seed, double centre) {
    MetricFunctions f = {.lapse = centre + random_uniform(seed, -0.4, 0.4),
                         .shift = random_uniform(seed, -0.4, 0.4)};
    for (int j = 0; j < 3; j++)
        f.h[j] = centre + random_uniform(seed, -0.4, 0.4);
    return f;
}

/* The coframe e^a_mu and the metric, each with its derivatives along coordinate [m]. */
typedef struct {
    double e[4][4], de[4][4][4], g[4][4], dg[4][4][4], inverse[4][4], christoffel[4][4][4], root;
} Coordinates;

static void set_coframe(const Metric *metric, Coordinates *c) {
    const MetricFunctions *f = &metric->value;
    c->e[0][0] = f->lapse;
    c->e[1][0] = f->h[0] * f->shift;
    for (int m = 0; m < 2; m++) {
        const MetricFunctions *df = m == 0 ? &metric->d_t : &metric->d_x;
        c->de[m][0][0] = df->lapse;
        c->de[m][1][0] = df->h[0] * f->shift + f->h[0] * df->shift;
        for (int j = 1; j < 4; j++) {
            c->e[j][j] = f->h[j - 1];
            c->de[m][j][j] = df->h[j - 1];
        }
    }
}

static Coordinates coordinates_of(const Metric *metric) {
    Coordinates c = {0};
    set_coframe(metric, &c);
    EACH(a)
        EACH(i)
            EACH(j) {
                double sign = a ? 1 : -1;
                c.g[i][j] += sign * c.e[a][i] * c.e[a][j];
                EACH(m)
                    c.dg[m][i][j] += sign * (c.de[m][a][i] * c.e[a][j] + c.e[a][i] * c.de[m][a][j]);
            }
    double minor = c.g[0][0] * c.g[1][1] - square(c.g[0][1]);
    c.inverse[0][0] = c.g[1][1] / minor;
    c.inverse[1][1] = c.g[0][0] / minor;
    c.inverse[0][1] = c.inverse[1][0] = -c.g[0][1] / minor;
    c.inverse[2][2] = 1 / c.g[2][2];
    c.inverse[3][3] = 1 / c.g[3][3];
    c.root = sqrt(-minor * c.g[2][2] * c.g[3][3]);
    EACH(l)
        EACH(i)
            EACH(j)
                EACH(k) {
                    c.christoffel[l][i][j] +=
                        c.inverse[l][k] * (c.dg[i][k][j] + c.dg[j][k][i] - c.dg[k][i][j]) / 2;
                }
    return c;
}

/* The flow in coordinate components, lower unless named `up`. */
typedef struct {
    double C[4], X[4][4]; /* X[m][n] = d_m C_n */
    double T, u[4], up[4], dT[4], du[4][4], expansion;
} Flow;

static Flow flow_of(const Coordinates *c, const double frame_C[4], double frame_X[4][4]) {
    Flow f = {0};
    EACH(n)
        EACH(a) {
            f.C[n] += c->e[a][n] * frame_C[a];
            EACH(m)
                f.X[m][n] += c->de[m][a][n] * frame_C[a] + c->e[a][n] * frame_X[m][a];
        }
    double T2 = 0, nabla_C[4][4];
    EACH(m)
        EACH(n) {
            T2 -= c->inverse[m][n] * f.C[m] * f.C[n];
            nabla_C[m][n] = f.X[m][n];
            EACH(l)
                nabla_C[m][n] -= c->christoffel[l][m][n] * f.C[l];
        }
    f.T = sqrt(T2);
    EACH(m)
        f.u[m] = f.C[m] / f.T;
    EACH(m)
        EACH(n)
            f.up[m] += c->inverse[m][n] * f.u[n];
    EACH(m)
        EACH(n)
            f.dT[m] -= f.up[n] * nabla_C[m][n];
    EACH(m)
        EACH(n) {
            f.du[m][n] = (nabla_C[m][n] - f.dT[m] * f.u[n]) / f.T;
            f.expansion += c->inverse[m][n] * f.du[m][n];
        }
    return f;
}

/* T^m_n, from the paper's equations for A, Pi, Q and pi. */
static void textbook_stress(const Coordinates *c, const Flow *f, const Fluid *fluid,
                            double mixed[4][4], double *A_ratio) {
    Thermodynamics eos = eos_state(fluid->eos, BY_TEMPERATURE, f->T);
    double w = eos.eps + eos.P, eta = w / f->T * formula_evaluate(fluid->eta.formula, &f->T);
    double zeta = w / f->T * formula_evaluate(fluid->zeta.formula, &f->T);
    double tau = (4 * eta / 3 + zeta) / (4 * w * eos.cs2), dP[4], DP = 0, acceleration[4] = {0};
    EACH(m) {
        dP[m] = w / f->T * f->dT[m];
        DP += f->up[m] * dP[m];
        EACH(n)
            acceleration[n] += f->up[m] * f->du[m][n];
    }
    double A = fluid->frame.a1 * tau * (DP / eos.cs2 + w * f->expansion), Q[4];
    double Pi = eos.cs2 * A - zeta * f->expansion;
    EACH(m)
        Q[m] = fluid->frame.a2 * tau * (w * acceleration[m] + dP[m] + f->u[m] * DP);
    memset(mixed, 0, 16 * sizeof(double));
    EACH(m)
        EACH(n) {
            const double *u = f->u;
            double Delta = c->g[m][n] + u[m] * u[n];
            double sigma =
                (f->du[m][n] + f->du[n][m] + u[m] * acceleration[n] + u[n] * acceleration[m]) / 2 -
                Delta * f->expansion / 3;
            double T = (eos.eps + A) * u[m] * u[n] + (eos.P + Pi) * Delta - 2 * eta * sigma +
                       u[m] * Q[n] + u[n] * Q[m];
            EACH(l)
                mixed[l][n] += c->inverse[l][m] * T;
        }
    *A_ratio = A / w;
}

/* The largest difference between the model and the textbook at one random state. */
static double discrepancy(const Model *model, const Metric *metric, uint64_t *seed) {
    const int components = model->conserved, axes = model->space.axes;
    double C[4], X[4][4] = {{0}}, T[4][4], A_ratio, q[MAX_VARIABLES] = {0}, worst = 0;
    /* At these temperatures the lookup table is exact; its own error is tested apart. */
    random_flow(seed, round(random_uniform(seed, 150, 300)) / 512, components - 1, 0.8, C);
    for (int m = 0; m <= axes; m++)
        for (int a = 0; a < components; a++)
            X[m][a] = random_uniform(seed, -0.05, 0.05);
    Coordinates c = coordinates_of(metric);
    Flow flow = flow_of(&c, C, X);
    textbook_stress(&c, &flow, model->fluid, T, &A_ratio);
    for (int a = 0; a < components; a++) {
        q[a] = (a ? 1 : -1) * c.root * T[0][a];
        q[layout_of(model).primitives + a] = C[a];
        for (int d = 0; d < axes; d++)
            q[own_vector(shape_of(model), d) + a] = X[1 + d][a];
    }
    Response r = respond(model, q);
    double scale = fabs(q[0]) + r.slots[SLOT_EPS];
    for (int a = 0; a < components; a++) {
        double sign = a ? c.root : -c.root, source = 0;
        EACH(m)
            EACH(l)
                source += sign * c.christoffel[l][m][a] * T[m][l];
        worst = fmax(worst, fabs(r.S[a] - source) / scale);
        worst = fmax(worst, fabs(r.S[layout_of(model).primitives + a] - X[0][a]));
        worst = fmax(worst, fabs(r.slots[SLOT_C + a] - flow.C[a]));
        for (int m = 0; m <= axes; m++)
            worst = fmax(worst, fabs(r.slots[SLOT_X + 4 * m + a] - flow.X[m][a]));
        for (int d = 0; d < axes; d++) {
            worst = fmax(worst, fabs(r.F[d][a] - sign * T[1 + d][a]) / scale);
            worst = fmax(worst, fabs(r.F[d][own_vector(shape_of(model), d) + a] + X[0][a]));
        }
    }
    assert_true(isfinite(r.rate + r.S[0] + r.F[0][1]));
    return fmax(worst, fabs(r.slots[SLOT_A_RATIO] - A_ratio));
}

static void check_fluid(double cs2, const char *eta, const char *zeta) {
    static const int shapes[][2] = {{1, 1}, {1, 3}, {2, 2}, {2, 3}, {3, 3}};
    Fixture f = fixture_create(cs2, eta, zeta);
    Random random = {.kind = {.at = random_at, .depends_on_t = true, .depends_on_x = true}};
    uint64_t seed = 1;
    double worst = 0;
    for (int trial = 0; trial < 3000; trial++) {
        bool curved = trial % 2;
        f.space.axes = shapes[trial % 5][0];
        f.space.velocities = shapes[trial % 5][1];
        f.general_kernel = true;
        f.space.spacetime.kind = curved ? &random.kind : metric_kind(0);
        random.metric = (Metric){.value = {.lapse = 1, .h = {1, 1, 1}}};
        if (curved)
            random.metric = (Metric){random_functions(&seed, 1), random_functions(&seed, 0),
                                     random_functions(&seed, 0)};
        Model model = fixture_model(&f, (Isa)(trial % ((int)isa_available() + 1)));
        worst = fmax(worst, discrepancy(&model, &random.metric, &seed));
    }
    print_message("largest discrepancy: %.2g\n", worst);
    assert_close(worst, 0, 1e-12);
    fixture_free(&f);
}

static void conformal_fluid(void **state) {
    (void)state;
    check_fluid(1.0 / 3, "0.2", "0");
}

static void soft_fluid_with_bulk_viscosity(void **state) {
    (void)state;
    check_fluid(0.2, "0.2", "0.1");
}

static void qcd_with_varying_viscosities(void **state) {
    (void)state;
    check_fluid(0, "0.1 + 0.3*T", "0.2*exp(-((T - 0.4)/0.1)^2)");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(conformal_fluid),
                                       cmocka_unit_test(soft_fluid_with_bulk_viscosity),
                                       cmocka_unit_test(qcd_with_varying_viscosities)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
