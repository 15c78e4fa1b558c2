/* The models at single points: each other, their speeds and rates, and their initial data. */
#include "fixture.h"

static void frames_have_the_known_speeds(void **state) {
    (void)state;
    static const double speeds[][2] = {{1, 0.2}, {0.849719, 0.323488}, {0.741915, 0.411779}};
    for (int i = 0; i < 3; i++) {
        Frame frame = named_frames[i], found;
        Error error;
        assert_close(frame_c_plus(frame, 1.0 / 3), speeds[i][0], 1e-6);
        assert_close(frame_c_minus(frame, 1.0 / 3), speeds[i][1], 1e-6);
        assert_true(frame_is_causal(frame, 1.0 / 3) && frame_is_stable(frame));
        assert_true(frame_from_c_plus(frame.a1, frame_c_plus(frame, 1.0 / 3), &found, &error));
        assert_close(found.a2, frame.a2, 1e-12);
    }
    assert_false(frame_is_causal((Frame){6.25, 3.57}, 1.0 / 3));
}

static double relative(double a, double b) {
    return fabs(a - b) / fmax(1, fabs(b));
}

static void general_closure_equals_conformal(void **state) {
    (void)state;
    Fixture f = fixture_create(1.0 / 3, "0.2", "0");
    uint64_t seed = 2;
    double worst = 0;
    for (int trial = 0; trial < 3000; trial++) {
        fixture_set_frame(&f, named_frames[trial % 3]);
        Isa isa = (Isa)(trial / 3 % ((int)isa_available() + 1));
        f.general_kernel = false;
        Model fast = fixture_model(&f, isa);
        f.general_kernel = true;
        Model general = fixture_model(&f, isa);
        assert_string_not_equal(fast.kernels->name, general.kernels->name);
        double C[4], q[MAX_VARIABLES];
        random_flow(&seed, random_uniform(&seed, 0.3, 1), 1, 2, C);
        start_from(&fast, C, NULL, q);
        for (int v = 0; v < 6; v++)
            q[v] += v / 2 == 1 /* C */ ? 0 : random_uniform(&seed, -0.1, 0.1);
        Response a = respond(&fast, q), b = respond(&general, q);
        for (int v = 0; v < 6; v++)
            worst = fmax(worst, fmax(relative(a.F[0][v], b.F[0][v]), relative(a.S[v], b.S[v])));
        assert_close(a.speed[0], b.speed[0], 1e-14);
        assert_close(a.rate / b.rate, 1, 1e-12);
    }
    print_message("largest difference: %.2g\n", worst);
    assert_close(worst, 0, 1e-12);
    fixture_free(&f);
}

static void initial_data_have_no_A_and_no_Q(void **state) {
    (void)state;
    Fixture f = fixture_create(0.2, "0.2", "0.1");
    uint64_t seed = 3;
    f.space.axes = f.space.velocities = 3;
    Model model = fixture_model(&f, isa_available());
    for (int trial = 0; trial < 200; trial++) {
        double C[4], gradient[3][4], q[MAX_VARIABLES];
        random_flow(&seed, 0.5, 3, 1, C);
        for (int n = 0; n < 12; n++)
            gradient[n / 4][n % 4] = random_uniform(&seed, -0.1, 0.1);
        start_from(&model, C, gradient, q);
        Response r = respond(&model, q);
        assert_close(r.slots[SLOT_A_RATIO], 0, 1e-12);
        assert_close(r.slots[SLOT_Q_RATIO], 0, 1e-12);
        assert_true(fabs(r.slots[SLOT_KN_U]) > 1e-3);
    }
    fixture_free(&f);
}

/* A front sent out in the rest frame, in all directions of the plane, boosted ray by ray. */
static double fastest_ray(double c, const double u[3], int d) {
    double fastest = 0;
    for (int n = 0; n < 20000; n++) {
        double angle = n * M_PI / 10000, ray[2] = {c * cos(angle), c * sin(angle)};
        double along = u[1] * ray[0] + u[2] * ray[1];
        fastest =
            fmax(fastest, fabs(ray[d] + u[1 + d] * (1 + along / (1 + u[0]))) / (u[0] + along));
    }
    return fastest;
}

static void speeds_are_those_of_boosted_signals(void **state) {
    (void)state;
    uint64_t seed = 4;
    for (int viscous = 0; viscous < 2; viscous++) {
        Fixture f = fixture_create(0.2, viscous ? "0.2" : NULL, "0.1");
        f.space.axes = f.space.velocities = 2;
        Model model = fixture_model(&f, isa_available());
        /* The paper's general c+, with V / tau_Q = 4 cs2 / a2 and V / tau_eps = 4 cs2 / a1. */
        double b = 0.2 + 0.4 / (25.0 / 3), product = 0.2 * (0.2 - 0.8 / 12.5);
        double c = viscous ? sqrt(b + sqrt(b * b - product)) : sqrt(0.2);
        for (int trial = 0; trial < 20; trial++) {
            double C[4], q[MAX_VARIABLES];
            random_flow(&seed, 1, 2, 2, C);
            start_from(&model, C, NULL, q);
            Response r = respond(&model, q);
            for (int d = 0; d < 2; d++)
                assert_close(r.speed[d], fastest_ray(c, (double[]){-C[0], C[1], C[2]}, d), 1e-6);
        }
        fixture_free(&f);
    }
}

/* The spectral radius of dX_t/dC, by differences. */
static double stiffness(const Model *model, double *q) {
    double J[2][2];
    Response at = respond(model, q);
    for (int b = 0; b < 2; b++) {
        q[2 + b] += 1e-8;
        Response moved = respond(model, q);
        q[2 + b] -= 1e-8;
        for (int a = 0; a < 2; a++)
            J[a][b] = (moved.S[2 + a] - at.S[2 + a]) / 1e-8;
    }
    double mean = (J[0][0] + J[1][1]) / 2, determinant = J[0][0] * J[1][1] - J[0][1] * J[1][0];
    return mean * mean > determinant ? fabs(mean) + sqrt(mean * mean - determinant)
                                     : sqrt(determinant);
}

static void rate_bounds_the_stiff_source(void **state) {
    (void)state;
    static const double speeds[] = {0, 0.3, -0.7, 0.99};
    Fixture f = fixture_create(1.0 / 3, "0.01", "0");
    for (int n = 0; n < 12; n++) {
        fixture_set_frame(&f, named_frames[n / 4]);
        Model model = fixture_model(&f, isa_available());
        double v = speeds[n % 4], gamma = 1 / sqrt(1 - v * v), q[MAX_VARIABLES];
        start_from(&model, (double[]){-gamma, gamma * v, 0, 0}, NULL, q);
        double exact = stiffness(&model, q);
        assert_close(respond(&model, q).rate / exact, 1.5, 0.501);
        if (n == 3)
            assert_close(exact * 0.01 * named_frames[0].a2, 6.2, 0.05);
    }
    fixture_free(&f);
}

static void euler_recovers_its_primitives(void **state) {
    (void)state;
    static const double cs2[] = {1.0 / 3, 0.1, 1, 0};
    uint64_t seed = 5;
    for (int n = 0; n < 4; n++) {
        Fixture f = fixture_create(cs2[n], NULL, NULL);
        f.space.velocities = 3;
        Model model = fixture_model(&f, isa_available());
        for (int trial = 0; trial < 1000; trial++) {
            double C[4], q[MAX_VARIABLES], T = random_uniform(&seed, 0.05, 0.5);
            random_flow(&seed, T, 3, trial % 2 ? 1 : 15, C);
            start_from(&model, C, NULL, q);
            Response r = respond(&model, q);
            assert_close(r.slots[SLOT_T] / T, 1, cs2[n] > 0 ? 1e-9 : 1e-7);
            assert_close(r.slots[SLOT_V + 1], -C[2] / C[0], 1e-9);
        }
        fixture_free(&f);
    }
}

static void unphysical_states_are_flagged(void **state) {
    (void)state;
    static const double bad[][6] = {{NAN, 0, -1, 0, 0, 0}, {10, 0, -1, 0, 0, INFINITY},
                                    {10, 0, 1, 0, 0, 0},   {10, 0, -1, 1.5, 0, 0},
                                    {10, 0, 0, 0, 0, 0},   {10, 0, -1, NAN, 0, 0}};
    Fixture f = fixture_create(1.0 / 3, "0.1", "0");
    for (int n = 0; n < 12; n++) {
        f.general_kernel = n >= 6;
        Model model = fixture_model(&f, isa_available());
        assert_true(isinf(respond(&model, bad[n % 6]).rate));
    }
    fixture_free(&f);
}

static void lookup_is_accurate(void **state) {
    (void)state;
    Fixture f = fixture_create(0, "0.1 + T", "0.2*exp(-((T - 0.16)/0.02)^2)");
    uint64_t seed = 7;
    double worst = 0;
    for (int trial = 0; trial < 3000; trial++) {
        Media media = {.row[MEDIUM_T] = {random_uniform(&seed, 0.05, 1)}};
        media_from_temperature(&f.fluid, 1, &media);
        Medium found = medium_at(&media, 0), exact = fluid_medium(&f.fluid, found.T);
        worst = fmax(worst,
                     fmax(fabs(found.eps / exact.eps - 1), fabs(found.lambda / exact.lambda - 1)));
    }
    print_message("largest relative error: %.2g\n", worst);
    assert_close(worst, 0, 1e-7);
    fixture_free(&f);
}

/* Its two ways must agree to the bit, or results would depend on the partition. */
static void lookup_ignores_the_neighbours(void **state) {
    (void)state;
    Fixture f = fixture_create(0, "0.1 + T", "0.05");
    uint64_t seed = 6;
    for (int trial = 0; trial < 300; trial++) {
        Model model = fixture_model(&f, (Isa)(trial % ((int)isa_available() + 1)));
        ALIGNED Row q[6] = {{0}}, F[6], speed;
        double T = random_uniform(&seed, 0.1, 0.5);
        for (int i = 0; i < 2 * LANES; i++)
            q[2][i] = i <= LANES ? -T : -2 * T;
        model.kernels->flux(&model, &(Batch){.n = 2 * LANES, .q = q[0], .stride = ROW}, 0, F,
                            speed);
        assert_true(F[1][0] == F[1][LANES] && F[4][0] == F[4][LANES] && speed[0] == speed[LANES]);
    }
    fixture_free(&f);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(frames_have_the_known_speeds),
                                       cmocka_unit_test(general_closure_equals_conformal),
                                       cmocka_unit_test(initial_data_have_no_A_and_no_Q),
                                       cmocka_unit_test(speeds_are_those_of_boosted_signals),
                                       cmocka_unit_test(rate_bounds_the_stiff_source),
                                       cmocka_unit_test(euler_recovers_its_primitives),
                                       cmocka_unit_test(unphysical_states_are_flagged),
                                       cmocka_unit_test(lookup_is_accurate),
                                       cmocka_unit_test(lookup_ignores_the_neighbours)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
