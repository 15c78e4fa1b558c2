/* Limiters, stencils and integrators, and the cleaning fields on a grid without MPI. */
#include "base/stencil.h"
#include "fixture.h"
#include "scheme/faces/reconstruction.h"
#include "scheme/step.h"

static void limiters_follow_their_definitions(void **state) {
    (void)state;
    for (int n = -20; n <= 50; n++) {
        double r = n / 10.0, sign = n % 2 ? 3 : -3;
        const double phi[] = {[LIMIT_MINMOD] = fmax(0, fmin(r, 1)),
                              [LIMIT_MC] = fmax(0, fmin(fmin(2 * r, (1 + r) / 2), 2)),
                              [LIMIT_THETA] = fmax(0, fmin(fmin(1.5 * r, (1 + r) / 2), 1.5)),
                              [LIMIT_VAN_LEER] = (r + fabs(r)) / (1 + fabs(r)),
                              [LIMIT_SUPERBEE] = fmax(0, fmax(fmin(2 * r, 1), fmin(r, 2)))};
        for (Limiter limiter = LIMIT_MINMOD; limiter <= LIMIT_SUPERBEE; limiter++)
            assert_close(limited_slope(limiter, 1.5, r * sign, sign), phi[limiter] * sign, 1e-14);
    }
}

/* Of the derivative of exp at 0. */
static double weno_error(double h) {
    double face[2];
    for (int side = 0; side < 2; side++) {
        double y[5];
        for (int k = 0; k < 5; k++)
            y[k] = exp((k - 3 + side) * h);
        face[side] = y[2] + weno_z(y[1] - y[0], y[2] - y[1], y[3] - y[2], y[4] - y[3]);
    }
    return fabs((face[1] - face[0]) / h - 1);
}

static void weno_is_of_fifth_order_and_keeps_off_jumps(void **state) {
    (void)state;
    assert_close(weno_error(0.05), pow(0.05, 5) / 60, 5e-10);
    assert_close(log2(weno_error(0.1) / weno_error(0.05)), 5, 0.1);
    assert_close(weno_z(0, 0, 1, 0), 0, 1e-30);
    assert_close(weno_z(0, 1e35, 0, 0), 0, 1e-30);
    assert_close(weno_z(0, 0, 0, 0), 0, 0);
}

/* Of y' = -2 t y^2, whose solution is 1 / (1 + t^2), at t = 1. */
static double integration_error(const RungeKutta *method, int steps) {
    double y[MAX_STAGES + 1] = {1}, dt = 1.0 / steps;
    for (int n = 0; n < steps; n++) {
        double quadrature = y[0];
        for (int s = 0; s < method->stages; s++) {
            const RungeKuttaStage *stage = &method->stage[s];
            double slope = -2 * (n + stage->time) * dt * y[s] * y[s];
            y[s + 1] = y[0] + stage->weight * dt * slope;
            for (int j = 1; j <= s; j++)
                y[s + 1] += stage->blend[j] * (y[j] - y[0]);
            quadrature += stage->share * dt * slope;
        }
        y[0] = y[method->stages];
        assert_close(quadrature, y[0], 1e-15);
    }
    return fabs(y[0] - 0.5);
}

static void integrators_have_their_orders(void **state) {
    (void)state;
    for (Integrator integrator = RK2; integrator <= RK4; integrator++) {
        const RungeKutta *method = runge_kutta(integrator);
        double coarse = integration_error(method, 50), fine = integration_error(method, 100);
        assert_close(log2(coarse / fine), 2 + integrator, 0.1);
        assert_true(fine < pow(0.01, 2 + integrator));
    }
}

static void interpolation_is_exact_for_quartics_and_flat_at_steps(void **state) {
    (void)state;
    static const double x[] = {0, 0.3, 1, 1.2, 2, 3.5}, step[] = {1, 1, 1, 0, 0, 0};
    double y[6], weights[6];
    for (int j = 0; j < 6; j++)
        y[j] = pow(x[j] - 1.5, 4);
    for (int i = 0; i < 5; i++) {
        double position = 0.6 * x[i] + 0.4 * x[i + 1];
        stencil_interpolation(x, 6, i, position, weights);
        assert_close(stencil_interpolate(weights, y, 6, i), pow(position - 1.5, 4), 1e-12);
        if (i != 2)
            assert_close(stencil_interpolate(weights, step, 6, i), step[i], 0);
    }
}

static void send_nothing(void *context, const Field *field) {
    (void)context, (void)field;
}

static void reduce_nothing(void *context) {
    (void)context;
}

static const double SPEED = 1.3, TIME = 0.7;

/* The amplitude at time t of a wave sin(x_d), seeded in one variable of a fluid at rest. */
static double seeded_amplitude(int axes, int d, int variable, double t) {
    enum { CELLS = 32, STEPS = 100 };
    Fixture f = fixture_create(1.0 / 3, "0.5", "0");
    f.space.axes = f.space.velocities = axes;
    f.more_keys = "[cleaning]\ncurl_speed = 1.3\ncurl_time = 0.7\n"
                  "divergence_speed = 0.8*1.3\ndivergence_time = 2*0.7\n";
    Model model = fixture_model(&f, isa_available());
    Block block = {.grid = {.axes = axes}, .halo = 3};
    for (int e = 0; e < 3; e++) {
        block.size[e] = e == d ? CELLS : e < axes ? 3 : 1;
        block.grid.axis[e] =
            (Axis){e, block.size[e], 0, 2 * M_PI, .boundary = {PERIODIC, PERIODIC}};
    }
    Stepper stepper =
        stepper_create(&model, &(Scheme){WENO5, 1, RK4, 0}, &block, isa_available(), 0);
    Box box = block_interior(&block);
    double rest[MAX_VARIABLES];
    int index[3];
    start_from(&model, (double[]){-1, 0, 0, 0}, NULL, rest);
    for (size_t n = 0; n < box_points(&box); n++) {
        box_point(&box, n, index);
        for (int v = 0; v < model.variables; v++)
            *field_point(&stepper.state[0], v, index) =
                rest[v] + (v == variable) * 1e-6 * sin(index[d] * 2 * M_PI / CELLS);
    }
    const Exchange alone = {NULL, send_nothing, send_nothing, NULL, reduce_nothing, reduce_nothing};
    Edges edges = edges_create(&stepper, &(BoundaryData){0});
    step_prepare(&stepper, &edges, &alone, &processor);
    for (int n = 0; n < STEPS; n++)
        step_take(&stepper, &edges, &alone, &processor, t / STEPS, 0);
    edges_free(&edges);
    index[d] = CELLS / 4;
    double amplitude = *field_point(&stepper.state[0], variable, index) / 1e-6;
    stepper_free(&stepper);
    fixture_free(&f);
    return amplitude;
}

/* y'' + y'/tau + c^2 y = 0, from y = 1 and the given y'. */
static double damped_wave(double c, double tau, double slope, double t) {
    double decay = 0.5 / tau, frequency = sqrt(c * c - decay * decay);
    return exp(-decay * t) *
           (cos(frequency * t) + (slope + decay) / frequency * sin(frequency * t));
}

/* X_{e a} that varies along another axis d is pure curl. */
static void seeded_curl_decays_at_its_rate(void **state) {
    (void)state;
    double worst = 0;
    for (int axes = 2; axes <= 3; axes++)
        for (int d = 0; d < axes; d++)
            for (int turn = 1; turn < axes; turn++) {
                int variable =
                    own_vector((Shape){.axes = axes, .velocities = axes}, (d + turn) % axes) + d;
                double t = 1 + d + 0.5 * turn;
                worst = fmax(worst, fabs(seeded_amplitude(axes, d, variable, t) -
                                         damped_wave(SPEED, TIME, 0, t)));
            }
    print_message("largest error in the amplitude: %.2g\n", worst);
    assert_close(worst, 0, 2e-5);
}

/* varphi_d along its own axis is pure divergence: (s + 1/tau_1)(s + 1/tau_2) + b^2 k^2 = 0. */
static void seeded_divergence_decays_at_its_rate(void **state) {
    (void)state;
    double c = sqrt(square(0.8 * SPEED) + 1 / (2 * TIME * TIME)), tau = 2 * TIME / 3;
    for (int d = 0; d < 3; d++)
        assert_close(seeded_amplitude(3, d, own_vector(ANY_SHAPE, 3 + d), 2),
                     damped_wave(c, tau, -1 / TIME, 2), 2e-5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(limiters_follow_their_definitions),
        cmocka_unit_test(weno_is_of_fifth_order_and_keeps_off_jumps),
        cmocka_unit_test(integrators_have_their_orders),
        cmocka_unit_test(interpolation_is_exact_for_quartics_and_flat_at_steps),
        cmocka_unit_test(seeded_curl_decays_at_its_rate),
        cmocka_unit_test(seeded_divergence_decays_at_its_rate)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
