#include "refusal.h"

#include "formula/formula.h"

/* muparser and the formula's program must agree on it. */
static double value_at(const char *text, double x, const Constants *constants) {
    Error error;
    Formula *formula = formula_compile(text, "tx", constants, &error);
    if (!formula)
        print_error("%.200s: %s\n", text, error.message);
    assert_non_null(formula);
    double value = formula_evaluate(formula, (double[]){0, x});
    const Row zeros = {0}, xs = {x};
    Row room;
    const double by_rows =
        *KERNEL(program_run)(formula_program(formula), (const double *[]){zeros, xs}, 1, room);
    if (isfinite(value))
        assert_close(by_rows, value, 1e-9 * (1 + fabs(value)));
    formula_free(formula);
    return value;
}

static void refused(const char *text, const char *cause) {
    Error error;
    assert_refused(formula_compile(text, "tx", NULL, &error), &error, text, cause);
}

static void follows_mathematics(void **state) {
    (void)state;
    const struct {
        const char *text;
        double value; /* at x = 3 */
    } cases[] = {
        {"-x^2", -9},
        {"-2^2", -4},
        {"-x**2", -9},
        {"2^3^2", 512},
        {"2**x**2", 512},
        {"2^-x", 0.125},
        {"2^-x^2", 1.0 / 512},
        {"2^-x*4", 0.5},
        {"-(x)^2", -9},
        {"2*-x^2", -18},
        {"12/x/2", 2},
        {"1 - x - 1", -3},
        {"--x", 3},
        {"1 - -x", 4},
        {"+x", 3},
        {"x < 0 ? 1 : x < 5 ? 2 : 3", 2},
        {"(x > 0 ? 1 : 2) + 3", 4},
        {"0 < x && x <= 3", 1},
        {"x == 2 || x != 3", 0},
        {"0.5 && 2", 1},
        {"0 || -0.5", 1},
        {"x > 2 || x < 0 && 0", 1},
        {"x ? -1 : -2", -1},
        {"log(100)", 4.605170185988092},
        {"ln(100)", 4.605170185988092},
        {"log10(100)", 2},
        {"erf(0.5)", 0.5204998778130465},
        {"sin (pi)", 0},
        {"4*atan2(1,1)", 3.141592653589793},
        {"max(0,5)", 5},
        {"min(4, x, 7)", 3},
        {"sign(-x)", -1},
        {"fm", 5.067730716156395},
        {"150*MeV + GeV", 1.15},
        {"1.0D-3", 1e-3},
        {"2d1", 20},
        {".5E+1", 5},
        {"5.", 5},
        {"010", 10},
        {"1e-999", 0},
        {u8"\u2212x\u00A0\u00D7 2e\u22121", -0.6},
        {u8"cos(\u03C0)", -1},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        double value = value_at(cases[i].text, 3, NULL);
        if (!(fabs(value - cases[i].value) < 2e-15))
            print_error("%s\n", cases[i].text);
        assert_close(value, cases[i].value, 2e-15);
    }
    assert_true(isnan(value_at("max(0, sqrt(-x))", 3, NULL)));
}

static void names_what_it_refuses(void **state) {
    (void)state;
    const char *const cases[][2] = {
        {"0,5", "'0,5' looks like a decimal comma"},
        {"2*(10,25 + x)", "'10,25' looks like"},
        {"exp(-0,5*x)", "decimal comma"},
        {"max(0,5, x)", "decimal comma"},
        {"pow(x,0,5)", "decimal comma"},
        {"1, 5", "one value"},
        {"x = 5", "assign"},
        {"x += 5", "assign"},
        {"0 < x < 1", "chained"},
        {"2x", "operator is missing before 'x'"},
        {"15 fm", "write a product with *"},
        {"1.2.3", "operator is missing"},
        {"0x10", "operator is missing"},
        {"sqr(x)", "did you mean 'sqrt'"},
        {"2*Pi", "did you mean 'pi'"},
        {"X", "did you mean 'x'"},
        {"w", "[constants]"},
        {"_pi", "unknown name"},
        {"e^x", "exp("},
        {"inf", "unknown name"},
        {"T", "'T' is not allowed in this key, which may depend only on t, x"},
        {"sin x", "write sin(...)"},
        {"sin(x, 1)", "one argument"},
        {"max(x)", "two arguments"},
        {"", "empty"},
        {"1 +", "ends"},
        {"*2", "value is missing"},
        {"(1", "never closed"},
        {"1)", "no '('"},
        {"x ? 1", "malformed"},
        {"1 : 2", "malformed"},
        {"(x ? 1) : 2", "malformed"},
        {"1e999", "too large"},
        {"5%", "'%'"},
        {"[x]", "round brackets"},
        {u8"x\u00B2", u8"'\u00B2'"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        refused(cases[i][0], cases[i][1]);
    Error error;
    double value;
    assert_refused(formula_number("2*x", NULL, &value, &error), &error, "2*x", "be a constant");
    assert_refused(formula_number("1/0", NULL, &value, &error), &error, "1/0", "not a finite");
}

static char *repeated(const char *before, const char *after, int count) {
    Text text = {0};
    for (int i = 0; i <= 2 * count; i++)
        text_append(&text, "%s", i < count ? before : i == count ? "x" : after);
    return text.data;
}

static void works_up_to_its_limits(void **state) {
    (void)state;
    const int terms = (MAX_FORMULA_LENGTH - 1) / 2;
    char *texts[] = {repeated("(1+", ")", MAX_FORMULA_DEPTH), repeated("x+", "", terms),
                     repeated("(", ")", MAX_FORMULA_DEPTH + 1), repeated("x+", "", terms + 1)};
    assert_close(value_at(texts[0], 1, NULL), MAX_FORMULA_DEPTH + 1, 0);
    assert_close(value_at(texts[1], 1, NULL), terms + 1, 0);
    refused(texts[2], "limit of 100");
    refused(texts[3], "limit of 10000");
    for (int i = 0; i < COUNT_OF(texts); i++)
        free(texts[i]);
}

static void takes_users_constants(void **state) {
    (void)state;
    const char *const names[] = {"a", "A",  "w",   "e",  "e0",  "E",    "L",   "gamma", "d1",
                                 "D", "x0", "T_c", "_k", "sum", "sin2", "inf", "n"};
    Constants constants = {0};
    Error error;
    for (int i = 0; i < COUNT_OF(names); i++)
        assert_true(constants_define(&constants, names[i], i + 1, &error));
    for (int i = 0; i < COUNT_OF(names); i++) {
        char *text = string_format("%s+2*%s-1", names[i], names[i]);
        assert_close(value_at(text, 0, &constants), 3 * (i + 1) - 1, 0);
        free(text);
    }
    const char *const bad[][2] = {{"x", "built-in"},      {"T", "built-in"},  {"pi", "built-in"},
                                  {"erf", "built-in"},    {"a", "already"},   {"2a", "cannot name"},
                                  {"a b", "cannot name"}, {"", "cannot name"}};
    for (int i = 0; i < COUNT_OF(bad); i++)
        assert_refused(constants_define(&constants, bad[i][0], 1, &error), &error, bad[i][0],
                       bad[i][1]);
    assert_refused(formula_compile("gama", "", &constants, &error), &error, "gama", "'gamma'?");
    constants_free(&constants);
}

static void knows_its_variables(void **state) {
    (void)state;
    Error error;
    Formula *formula = formula_compile("exp(t) + 10*z", "txyz", NULL, &error);
    assert_true(formula_uses(formula, 't') && formula_uses(formula, 'z'));
    assert_false(formula_uses(formula, 'x') || formula_uses(formula, 'T'));
    assert_close(formula_evaluate(formula, (double[]){0, 1, 2, 3}), 31, 0);
    formula_free(formula);
}

static void splits_lists(void **state) {
    (void)state;
    Error error;
    double values[2];
    int count;
    assert_true(formula_list("-15*GeV, max(1, 2)", NULL, 2, values, &count, &error));
    assert_true(count == 2 && values[0] == -15 && values[1] == 2);
    assert_true(formula_list("0,40", NULL, 2, values, &count, &error));
    assert_true(count == 2 && values[0] == 0 && values[1] == 40);
    const char *const bad[][2] = {{"1, 2, 3", "more than 2"},
                                  {"-1,5, 1,5", "decimal comma"},
                                  {"12,001", "thousands"},
                                  {"1,", "empty"},
                                  {",1", "empty"}};
    for (int i = 0; i < COUNT_OF(bad); i++)
        assert_refused(formula_list(bad[i][0], NULL, 2, values, &count, &error), &error, bad[i][0],
                       bad[i][1]);
}

/* A random formula with only the parentheses that mathematics needs, and its value at x = 0.7. */
typedef enum { CHOICE, SUM, PRODUCT, SIGNED, POWER, ATOM } Precedence;

static double write_random(Text *text, Precedence context, int depth, uint64_t *seed);

static double write_operation(Text *text, Precedence kind, int depth, uint64_t *seed) {
    bool other = random_below(seed, 2);
    if (kind == SIGNED) {
        text_append(text, "%s", other ? "-" : u8"\u2212");
        return -write_random(text, SIGNED, depth, seed);
    }
    if (kind == ATOM) {
        text_append(text, "%s", other ? "tanh(" : "cos(");
        double argument = write_random(text, CHOICE, depth, seed);
        text_append(text, ")");
        return other ? tanh(argument) : cos(argument);
    }
    double a = write_random(text, kind == POWER ? ATOM : kind == CHOICE ? SUM : kind, depth, seed);
    if (kind == POWER) {
        int exponent = 1 + random_below(seed, 4);
        text_append(text, "%s%d", other ? "^" : "**", exponent);
        return pow(a, exponent);
    }
    static const char *const SYMBOLS[][2] = {{" > 0.123 ? ", "<0.123?"}, {" + ", "-"}, {"*", "/"}};
    text_append(text, "%s", SYMBOLS[kind][other]);
    double b = write_random(text, kind + 1, depth, seed);
    if (kind == SUM)
        return other ? a - b : a + b;
    if (kind == PRODUCT)
        return !other ? a * b : fabs(b) > 1e-3 ? a / b : NAN;
    text_append(text, " : ");
    double c = write_random(text, CHOICE, depth, seed);
    return isnan(a) ? a : (other ? a < 0.123 : a > 0.123) ? b : c;
}

static double write_random(Text *text, Precedence context, int depth, uint64_t *seed) {
    if (depth == 0 || random_below(seed, 5) == 0) {
        bool variable = random_below(seed, 2);
        double value = variable ? 0.7 : random_uniform(seed, 0.5, 1.2);
        text_append(text, "%s", variable ? "x" : decimal(value).text);
        return value;
    }
    Precedence kind = (Precedence)random_below(seed, ATOM + 1);
    text_append(text, "%s", kind < context ? "(" : "");
    double value = write_operation(text, kind, depth - 1, seed);
    text_append(text, "%s", kind < context ? ")" : "");
    return value;
}

static void random_formulas_have_their_values(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 3000; i++) {
        Text text = {0};
        double expected = write_random(&text, CHOICE, 4, &seed);
        if (!isnan(expected)) /* which marks a division by nearly zero */
            assert_close(value_at(text.data, 0.7, NULL), expected, 1e-9 * (1 + fabs(expected)));
        free(text.data);
    }
}

static void damaged_formulas_compile_or_are_refused(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int i = 0; i < 10000; i++) {
        char *text = damaged("x < 1 ? max(1.5e-3, -x**2) : (t >= 2 ? exp(x/fm) : 4)", &seed);
        Error error = {0};
        Formula *formula = formula_compile(text, "tx", NULL, &error);
        assert_true(formula || (error.status == STATUS_BAD_INPUT && *error.message));
        if (formula)
            formula_evaluate(formula, (double[]){3, 2});
        formula_free(formula);
        free(text);
    }
}

static void variables_may_have_long_names(void **state) {
    (void)state;
    const char *const names[] = {"t", "eps", "Pi", "T_landau"};
    Constants constants = {0};
    Error error;
    assert_true(constants_define(&constants, "eps", 5, &error));
    Formula *formula = formula_compile_named("Pi*T_landau + Pi/pi", 4, names, &constants, &error);
    assert_close(formula_evaluate(formula, (double[]){1, 2, 3, 4}), 12 + 3 / acos(-1), 1e-14);
    assert_true(formula_uses_variable(formula, 3) && !formula_uses_variable(formula, 1));
    assert_false(formula_uses(formula, 'T'));
    formula_free(formula);
    assert_refused(formula_compile_named("eps", 4, names, &constants, &error), &error, "eps",
                   "both a constant and a variable");
    assert_refused(formula_compile_named("T_landu", 4, names, &constants, &error), &error,
                   "T_landu", "did you mean 'T_landau'");
    constants_free(&constants);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(variables_may_have_long_names),
        cmocka_unit_test(follows_mathematics),
        cmocka_unit_test(names_what_it_refuses),
        cmocka_unit_test(works_up_to_its_limits),
        cmocka_unit_test(takes_users_constants),
        cmocka_unit_test(knows_its_variables),
        cmocka_unit_test(splits_lists),
        cmocka_unit_test(random_formulas_have_their_values),
        cmocka_unit_test(damaged_formulas_compile_or_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
