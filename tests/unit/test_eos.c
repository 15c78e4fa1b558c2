#include "refusal.h"

#include "eos/eos.h"
#include "tables/eos_table.h"

static Thermodynamics at_T(const Eos *eos, double T) {
    return eos_state(eos, BY_TEMPERATURE, T);
}

static double T_of_energy(const Eos *eos, double eps) {
    return eos_state(eos, BY_ENERGY, eps).T;
}

static const double PER_FM3 = 130.14892617166328; /* 1 GeV^4 in GeV/fm^3 */

static double between(Interval range, double fraction) {
    return range.low * pow(range.high / range.low, fraction);
}

/* dP/dT = (eps + P)/T and cs2 = dP/d(eps), by central differences; and T(eps(T)) = T. */
static void assert_consistent(const Eos *eos, Interval range) {
    const double h = 1e-5;
    for (int i = 0; i <= 2000; i++) {
        double T = between(range, i / 2000.0);
        Thermodynamics at = at_T(eos, T);
        Thermodynamics up = at_T(eos, T * exp(h)), down = at_T(eos, T * exp(-h));
        assert_close((up.P - down.P) / (2 * h) / (at.eps + at.P), 1, 1e-7);
        assert_close((up.P - down.P) / (up.eps - down.eps), at.cs2, 1e-7);
        assert_close(T_of_energy(eos, at.eps) / T, 1, 1e-14);
        assert_close(eos_state(eos, BY_ENTROPY, (at.eps + at.P) / T).T / T, 1, 1e-14);
    }
}

/* The largest second difference of cs2 over h^2. It grows as 1/h at a kink. */
static double curvature(const Eos *eos, Interval range, double h) {
    double largest = 0;
    for (int i = 0; range.low * exp(i * h) < range.high; i++) {
        double T = range.low * exp(i * h);
        double sum = at_T(eos, T * exp(h)).cs2 + at_T(eos, T * exp(-h)).cs2;
        largest = fmax(largest, fabs(sum - 2 * at_T(eos, T).cs2) / (h * h));
    }
    return largest;
}

static void linear_is_a_power_law(void **state) {
    (void)state;
    Eos *eos = eos_linear(10, 0.2);
    assert_close(at_T(eos, 2).eps, 640, 1e-12);
    assert_close(at_T(eos, 2).P, 128, 1e-12);
    assert_consistent(eos, (Interval){1e-6, 1e6});
    assert_true(isnan(T_of_energy(eos, 0)) && isnan(T_of_energy(eos, -1)));
    eos_free(eos);
    eos = eos_linear(1e-3, 0.01);
    assert_close(at_T(eos, T_of_energy(eos, 1e-30)).eps / 1e-30, 1, 1e-12);
    assert_close(at_T(eos, T_of_energy(eos, 1e30)).eps / 1e30, 1, 1e-12);
    eos_free(eos);
}

static void hotqcd_follows_the_published_fit(void **state) {
    (void)state;
    Eos *eos = eos_hotqcd();
    for (int MeV = 100; MeV <= 1000; MeV += 10) {
        double T = MeV * 1e-3, t = MeV / 154.0;
        double fit =
            (1 + tanh(3.8706 * (t - 0.9761))) / 2 *
            (95 * pow(acos(-1), 2) / 180 - 8.7704 / t + 3.92 / (t * t) + 0.3419 / pow(t, 4)) /
            (1 - 1.26 / t + 0.8425 / (t * t) - 0.0475 / pow(t, 4));
        assert_close(at_T(eos, T).P / pow(T, 4), fit, 1e-13);
    }
    eos_free(eos);
}

static void hotqcd_is_smooth_and_causal_everywhere(void **state) {
    (void)state;
    Eos *eos = eos_hotqcd();
    Interval all = {1e-6, 1e6};
    assert_consistent(eos, all);
    for (int i = 0; i <= 10000; i++) {
        double cs2 = at_T(eos, between(all, i / 10000.0)).cs2;
        assert_true(cs2 > 0.14 && cs2 < 1.0 / 3);
    }
    assert_true(curvature(eos, (Interval){0.09, 0.11}, 1e-5) < 3);
    eos_free(eos);
}

typedef struct {
    const char *header;
    Interval range;
    int rows, digits;
    double per_GeV, per_GeV4; /* the file's units */
} Recipe;

/* Rows of eps, P and T, unevenly spaced and in places crowded, after a row of zeros. */
static char *tabulate(const Eos *eos, Recipe recipe) {
    Text text = {0};
    text_append(&text, "%s\n0 0 0\n", recipe.header);
    for (int i = 0; i < recipe.rows; i++) {
        double u = i / (recipe.rows - 1.0), turns = 4 * acos(-1);
        double T = between(recipe.range, u + 0.99 * sin(turns * u) / turns);
        Thermodynamics at = at_T(eos, T);
        text_append(&text, "%.*g %.*g %.*g\n", recipe.digits, at.eps * recipe.per_GeV4,
                    recipe.digits, at.P * recipe.per_GeV4, recipe.digits, T * recipe.per_GeV);
    }
    return text.data;
}

static Eos *read_back(const Eos *eos, Recipe recipe, EosTableLayout layout, Error *error) {
    char *text = tabulate(eos, recipe);
    Text report = {0};
    Eos *table = eos_table_parse(text, "eos.dat", layout, &report, error);
    if (table)
        assert_non_null(strstr(report.data, "largest departure"));
    free(report.data);
    free(text);
    return table;
}

/* The table of `eos` gives it back, to a relative `tolerance`. Returns the table's fit. */
static Eos *reproduced(const Eos *eos, Recipe recipe, EosTableLayout layout, double tolerance,
                       double cs2_tolerance) {
    Error error;
    Eos *table = read_back(eos, recipe, layout, &error);
    if (!table)
        print_error("%s\n", error.message);
    assert_non_null(table);
    for (int i = 0; i <= 1000; i++) {
        double T = between(recipe.range, i / 1000.0);
        Thermodynamics fit = at_T(table, T), exact = at_T(eos, T);
        assert_close(fit.eps / exact.eps, 1, tolerance);
        assert_close(fit.P / exact.P, 1, tolerance);
        assert_close(fit.cs2 / exact.cs2, 1, cs2_tolerance);
    }
    return table;
}

static void a_linear_table_is_reproduced(void **state) {
    (void)state;
    Eos *eos = eos_linear(10, 0.2);
    for (int rows = 2; rows <= 20000; rows *= 10) {
        Recipe recipe = {"eps P T", {0.05, 5}, rows, 17, 1, 1};
        Eos *table = reproduced(eos, recipe, (EosTableLayout){NULL, "GeV", "GeV^4"}, 1e-12, 1e-12);
        assert_close(at_T(table, 5.2).P / at_T(eos, 5.2).P, 1, 1e-9);
        assert_close(at_T(table, 0.048).P / at_T(eos, 0.048).P, 1, 1e-9);
        assert_close(at_T(table, 1e-4).P / at_T(eos, 1e-4).P, 1, 1e-9);
        eos_confine(table);
        assert_true(isnan(T_of_energy(table, at_T(eos, 5.001).eps)));
        assert_true(isnan(T_of_energy(table, at_T(eos, 0.0499).eps)));
        eos_free(table);
    }
    Recipe rounded = {"", {0.05, 5}, 200, 10, 1, 1};
    eos_free(reproduced(eos, rounded, (EosTableLayout){0}, 1e-7, 1e-6));
    eos_free(eos);
}

static void a_rounded_conformal_table_stays_conformal(void **state) {
    (void)state;
    Eos *eos = eos_linear(15.6, 1.0 / 3);
    Recipe recipe = {"eps P T", {0.05, 5}, 200, 6, 1, 1};
    Eos *table = reproduced(eos, recipe, (EosTableLayout){0}, 1e-5, 0);
    assert_close(T_of_energy(table, at_T(eos, 50).eps), 50, 1e-3);
    eos_confine(table);
    assert_true(isnan(T_of_energy(table, at_T(eos, 5.001).eps)));
    eos_free(table);
    eos_free(eos);
}

static void a_noisy_table_gives_a_smooth_consistent_fit(void **state) {
    (void)state;
    Eos *eos = eos_hotqcd();
    Recipe recipe = {"", {0.05, 1}, 400, 4, 1, PER_FM3};
    Eos *table = reproduced(eos, recipe, (EosTableLayout){0}, 5e-3, 2e-2);
    assert_consistent(table, (Interval){1e-6, 1e3});
    assert_close(curvature(table, (Interval){0.1, 0.3}, 2e-5) /
                     curvature(table, (Interval){0.1, 0.3}, 2e-4),
                 1, 0.1);
    eos_free(table);
    eos_free(eos);
}

/* Wherever the rows end, in the crossover too. */
static void a_table_is_continued_smoothly_and_stays_causal(void **state) {
    (void)state;
    Eos *eos = eos_hotqcd();
    for (int MeV = 20; MeV <= 400; MeV += 20) {
        Recipe recipe = {"eps[GeV^4] P[GeV^4] T[GeV]", {1e-3 * MeV, 2e-3 * MeV}, 100, 8, 1, 1};
        Eos *table = reproduced(eos, recipe, (EosTableLayout){0}, 1e-3, 5e-2);
        for (int i = 0; i <= 2000; i++) {
            Thermodynamics at = at_T(table, between((Interval){1e-9, 1e6}, i / 2000.0));
            assert_true(at.P > 0 && at.eps > at.P && at.cs2 > 0.12 && at.cs2 < 1.0 / 3);
        }
        const double ends[] = {eos_rows(table).low, eos_rows(table).high}, h = 1e-6;
        for (int i = 0; i < 2; i++) {
            Thermodynamics down = at_T(table, ends[i] * exp(-h)),
                           up = at_T(table, ends[i] * exp(h));
            assert_close((up.P - down.P) / h / (up.eps + up.P + down.eps + down.P), 1, 1e-7);
            assert_close((up.cs2 - down.cs2) / (2 * h), 0, 2e-2);
        }
        eos_free(table);
    }
    eos_free(eos);
}

static void cold_rows_with_too_few_digits_are_left_out(void **state) {
    (void)state;
    Text text = {0}, report = {0};
    text_append(&text, "T[GeV] (e-3p)/T^4 p[GeV^4] e[GeV^4]\n");
    for (int i = 0; i <= 200; i++) {
        double T = i / 200.0;
        text_append(&text, "%.8f %.8f %.8f %.8f\n", T, 4 * T * T, 2 * pow(T, 6), 10 * pow(T, 6));
    }
    Error error;
    Eos *eos = eos_table_parse(text.data, "eos.dat", (EosTableLayout){0}, &report, &error);
    assert_non_null(eos);
    assert_non_null(strstr(report.data, "183 of 201 rows, from T = 0.09 to 1 GeV"));
    assert_close(at_T(eos, 0.5).cs2, 0.2, 1e-6);
    eos_free(eos);
    free(report.data);
    free(text.data);
}

static void units_come_from_the_header_the_keys_or_the_crossover(void **state) {
    (void)state;
    const struct {
        const char *header;
        double per_GeV, per_GeV4;
        EosTableLayout layout;
    } cases[] = {
        {"", 1, 1, {0}},
        {"", 1e3, 1, {0}},
        {"", 1, PER_FM3, {0}},
        {"", 1e3, PER_FM3, {0}},
        {"e p t", 1, 1e3 * PER_FM3, {0}},
        {"# eps P T", 1e3, 1e3 * PER_FM3, {0}},
        {"energy density (MeV^4), pressure, temperature (MeV)", 1e3, 1e12, {0}},
        {"e[1/fm^4] p[1/fm^4] T[1/fm]", 5.067730716156395, 5.067730716156395 * PER_FM3, {0}},
        {"a b c", 1e3, PER_FM3, {"eps, P, T", "mev", "GeV/fm^3"}},
    };
    Eos *eos = eos_hotqcd();
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Recipe recipe = {cases[i].header, {0.03, 1}, 300, 12, cases[i].per_GeV, cases[i].per_GeV4};
        eos_free(reproduced(eos, recipe, cases[i].layout, 5e-4, 2e-3));
    }
    eos_free(eos);
}

static void doubtful_tables_are_refused(void **state) {
    (void)state;
    const struct {
        Recipe recipe;
        EosTableLayout layout;
        const char *cause;
    } cases[] = {
        {{"", {0.05, 0.15}, 50, 8, 1, PER_FM3}, {0}, "eos.density_unit"},
        {{"", {0.05, 0.15}, 50, 8, 1e3, 1}, {.density_unit = "GeV^4"}, "eos.temperature_unit"},
        {{"", {0.05, 1}, 50, 8, 1e3, 1e12}, {0}, "units open"},
        {{"eps P T(MeV)", {0.05, 1}, 50, 8, 1e3, 1}, {.temperature_unit = "GeV"}, "T in MeV"},
        {{"", {0.05, 1}, 50, 8, 1, 1}, {.temperature_unit = "K"}, "not a unit"},
        {{"", {0.05, 1}, 50, 8, 1, 1}, {"P, eps, T", "GeV", "GeV^4"}, "check the row, eos.columns"},
        {{"eps s T", {0.05, 1}, 50, 8, 1, 1}, {0}, "no column is named P"},
    };
    const char *const texts[][2] = {
        {"1 2 3\n2 3 5\n3 5 6\n4 6 9\n", "eos.columns"},
        {"T eps P\n0 0 0\n1 3 1\n", "fewer than two rows"},
        {"T eps P\n1 3 1\n1 4 1\n", "two temperatures"},
        {"T eps P\n1 3 1\n2 -1 16\n3 243 81\n", "eos.dat:3: T, eps and P must be positive"},
        {"T eps P\n1 3 1\n3 243 81\n2 48 16\n", "eos.dat:4: T must increase"},
        {"T eps P\n1 3 1\n2 48 16\n3 40 17\n", "outside 0 < cs2 <= 1"},
    };
    Eos *eos = eos_hotqcd();
    Error error;
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_refused(read_back(eos, cases[i].recipe, cases[i].layout, &error), &error, "",
                       cases[i].cause);
    for (int i = 0; i < COUNT_OF(texts); i++)
        assert_refused(eos_table_parse(texts[i][0], "eos.dat", (EosTableLayout){0}, NULL, &error),
                       &error, texts[i][0], texts[i][1]);
    eos_free(eos);
}

static void damaged_tables_stay_physical_or_are_refused(void **state) {
    (void)state;
    uint64_t seed = 9;
    Eos *eos = eos_hotqcd();
    for (int trial = 0; trial < 2000; trial++) {
        const char *header = trial % 2 ? "" : "eps (GeV/fm^3), P, T [MeV]";
        char *whole = tabulate(eos, (Recipe){header, {0.1, 0.5}, 20, 5, 1e3, PER_FM3});
        char *text = damaged(whole, &seed);
        Text report = {0};
        Error error;
        Eos *table = eos_table_parse(text, "eos.dat", (EosTableLayout){0}, &report, &error);
        if (!table)
            assert_refused(false, &error, text, "eos.dat:");
        for (int i = 0; table && i <= 20; i++) {
            Thermodynamics at =
                at_T(table, between((Interval){fmax(eos_range(table).low, 0.03), 1}, i / 20.0));
            assert_true(at.eps > 0 && at.P > 0 && at.cs2 > 0 && at.cs2 <= 1);
        }
        eos_free(table);
        free(report.data);
        free(text);
        free(whole);
    }
    eos_free(eos);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(linear_is_a_power_law),
        cmocka_unit_test(hotqcd_follows_the_published_fit),
        cmocka_unit_test(hotqcd_is_smooth_and_causal_everywhere),
        cmocka_unit_test(a_linear_table_is_reproduced),
        cmocka_unit_test(a_rounded_conformal_table_stays_conformal),
        cmocka_unit_test(a_noisy_table_gives_a_smooth_consistent_fit),
        cmocka_unit_test(a_table_is_continued_smoothly_and_stays_causal),
        cmocka_unit_test(cold_rows_with_too_few_digits_are_left_out),
        cmocka_unit_test(units_come_from_the_header_the_keys_or_the_crossover),
        cmocka_unit_test(doubtful_tables_are_refused),
        cmocka_unit_test(damaged_tables_stay_physical_or_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
