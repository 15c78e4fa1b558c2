/* The reader of text tables, through initial tables. */
#include "refusal.h"

#include "models/fluid/sample.h"
#include "tables/initial_table.h"

static const double FM = 5.067730716156395; /* in 1/GeV */

static void release(Table *table) {
    if (table)
        table_free(table);
    free(table);
}

static Table *read_for(const TableRequest *request, const char *text, Text *notes, Error *error) {
    Table *table = allocate(1, sizeof *table);
    if (initial_table_parse(text, request, table, notes, error) &&
        initial_table_arrange(table, notes, error))
        return table;
    release(table);
    return NULL;
}

static Table *parse(const char *text, const char *columns, Error *error) {
    const InitialSource source = {.path = "a.csv", .columns = columns, .inputs = &bdnk_inputs};
    const TableRequest request = initial_request(&source, "x");
    Text notes = {0};
    Table *table = read_for(&request, text, &notes, error);
    free(notes.data);
    return table;
}

static const double *values_of(const Table *table, const char *quantity) {
    return table_find(table, quantity) ? table_find(table, quantity)->values : NULL;
}

static Table *accepted(const char *text, const char *columns) {
    Error error;
    Table *table = parse(text, columns, &error);
    if (!table)
        print_error("%s\n%s\n", text, error.message);
    assert_non_null(table);
    return table;
}

/* The table holds x = -1, 2.5 and a field = 0.5, 3, in the given units. */
static void assert_reads(const char *text, const char *columns, double x_unit, const char *field,
                         double unit) {
    Table *table = accepted(text, columns);
    const double *x = values_of(table, "x"), *f = values_of(table, field);
    bool right = table->rows == 2 && f &&
                 fabs(x[0] / x_unit + 1) + fabs(x[1] / x_unit - 2.5) + fabs(f[0] / unit - 0.5) +
                         fabs(f[1] / unit - 3) <
                     1e-14;
    if (!right)
        print_error("misread:\n%s\n", text);
    assert_true(right);
    release(table);
}

static void reads_tables_as_people_save_them(void **state) {
    (void)state;
    const char *const texts[] = {
        "x eps\n-1 0.5\n2.5 3",
        "X;Energy density\n-1;0,5\n2,5;3\n;\n",
        "x\tenergy density\tnote\n-1\t0.5\tleft hand side\n2.5\t3\t\n",
        "x\tnote\teps\n-1\t\t0.5\n2.5\ta b\t3\n",
        "position   energy density\n-1 0.5\n2.5\t\t3\n",
        "x,eps,\n-1,\"0,5\",\n\"2,5\",3,\n",
        ",x,e\n0,-1,0.5\n1,2.5,3\n",
        "x,eps,a,b,c\n-1,0.5,p,q,r\n2.5,3,\"s, t\",n/a,\n",
        "Profile of eps against x, run 3\nRows,2\n\nx,eps\n-1,0.5\n2.5,3\n",
        "# x eps\n# width 2 fm\n-1 0.5 # left\n# 0 1\n2.5 3\n",
        "# x eps\n# 5 GeV\n-1 0.5\n2.5 3\n",
        "% columns: x, eps\n-1 0.5\n2.5 3\n",
        "# 1:x 2:eps(x)\n-1 0.5\n2.5 3\n",
        "| x | $\\epsilon$ |\n|---|---|\n| -1 | 0.5 |\n| 2.5 | 3 |\n",
        "x eps\n-1.0D+00 5.0d-1\n0.25+001 +3.\n",
        u8"x\u00A0\u03B5\n\u22121 5e\u22121\n2.5 3\n",
        "x eps\n2.5 3\n-1 0.5\n",
        "t,x,eps\n0,-1,0.5\n0,2.5,3\n",
        "x eps (1/3-p/e)\n-1 0.5 7\n2.5 3 7\n",
        "x eps\n-1 0.50(12)\n2.5 0.3(-4)(+0.5)e1\n",
    };
    for (int i = 0; i < COUNT_OF(texts); i++)
        assert_reads(texts[i], NULL, 1, "eps", 1);
    assert_reads("x t\n-1 0.5\n2.5 3\n", NULL, 1, "T", 1);
    assert_reads("t x T\n0 -1 0.5\n0 2.5 3\n", NULL, 1, "T", 1);
    assert_reads("x v/c\n-1 0.5\n2.5 3\n", NULL, 1, "vx", 1);
    assert_reads("x T^{tx}\n-1 0.5\n2.5 3\n", NULL, 1, "Ttx", 1);
    assert_reads("2\n0.5 7 -1\n3 7 2.5\n", "eps, -, x", 1, "eps", 1);
    assert_reads("2 1\n0.5 7 -1\n3 7 2.5\n", "eps, -, x", 1, "eps", 1);
    assert_reads("t x Ttt\n1 -1 0.5\n1 2.5 3\n", NULL, 1, "Ttt", 1);
    assert_reads("a b\n-1 0.5\n2.5 3\n", "x T", 1, "T", 1);
    assert_reads("-1 0.5 a b c\n2.5 3 a b c\n", "x, T, -, -, -", 1, "T", 1);
}

static void converts_units(void **state) {
    (void)state;
    const char *const headers[] = {
        "x [fm] eps (GeV/fm^3)",
        "x(fm),eps(GeV fm^-3)",
        "x/fm eps/(GeV/fm**3)",
        "x_fm;eps_GeV_per_fm3",
        "x in fm, eps in gev/fm3",
        "x eps\nfm GeV/fm^3",
        u8"x \uFF08fm\uFF09,eps \uFF08GeV/fm^\uFF13\uFF09",
        "# x eps\n# [fm] [GeV fm^{-3}]",
        "# x in fm, eps in GeV/fm^3.\nx eps",
        u8"x (fm)\te (GeV\u00B7fm\u207B\u00B3)",
    };
    for (int i = 0; i < COUNT_OF(headers); i++) {
        char *text = string_format("%s\n-1 0.5\n2.5 3\n", headers[i]);
        assert_reads(text, NULL, FM, "eps", pow(FM, -3));
        free(text);
    }
    assert_reads("x (1/GeV), T (MeV)\n-1, 0.5\n2.5, 3\n", NULL, 1, "T", 1e-3);
    assert_reads("x T[fm^-1]\n-1 0.5\n2.5 3\n", NULL, 1, "T", 1 / FM);
    assert_reads("x eps/T^4 T_MeV\n-1 0.5 2000\n2.5 3 2000\n", NULL, 1, "eps", 16);
    assert_reads("-1 0.5\n2.5 3\n", "x [fm], T [MeV]", FM, "T", 1e-3);
    assert_reads("Ort (fm);Temperatur (MeV)\n-1;0,5\n2,5;3\n", "x, T", FM, "T", 1e-3);
    assert_reads("fm MeV\n-1 0.5\n2.5 3\n", "x, T", FM, "T", 1e-3);
}

static void names_the_ambiguity_or_the_fault(void **state) {
    (void)state;
    const char *const cases[][3] = {
        {"", NULL, "a.csv: the file is empty"},
        {"x eps\n", NULL, "no row"},
        {"x eps\n0 1\n", NULL, "only one row"},
        {"0 1\n1 2\n", NULL, "initial.columns = x, eps"},
        {"0 1\n1 2\n", "x, eps, vx", "names 3 columns, but the table has 2"},
        {"q eps\n0 1\n1 2\n", NULL, "no column is named x among 'q', 'eps'"},
        {"x e eps\n0 1 1\n1 2 2\n", NULL, "both mean eps"},
        {"x eps\n0 1\n1 2\n1 3\n", NULL, "a.csv:4: the row repeats the point of line 3, x = 1"},
        {"x y eps\n0 0 1\n0 1 2\n", NULL, "a column y, but the grid has no such axis"},
        {"t x eps\n0 0 1\n1 0 2\n", NULL, "several times"},
        {"x eps u\n0 1 0\n1 1 0\n", NULL, "'u' looks like a velocity"},
        {"x eps vx u^eta\n0 1 0 0\n1 1 0 0\n", NULL, "'u^eta' looks like a velocity"},
        {"x eps vx uy\n0 1 0 0\n1 1 0 0\n", NULL, "'uy' looks like a velocity"},
        {"x eps\n0 1\n1\n", NULL, "a.csv:3: the row '1' has 1 cell"},
        {"x eps\n0 1\n1 2 3\n", NULL, "has 3 cells"},
        {"x,eps\n0,1\n1,\n", NULL, "a.csv:3: column 2 (eps): the cell is empty"},
        {"x,eps,note\n0,1,\"a\n1,2,b\"\n2,3,c\n", NULL, "a.csv:2: a quote is not closed"},
        {"x;eps\n0;1 250,5\n1;2\n", NULL, "a.csv:2: '0;1 250,5' is not a row of numbers like"},
        {"x;eps\n0;2\n1;1 250,5\n", NULL, "no thousands separator"},
        {"x eps\n0 nan\n1 2\n", NULL, "'nan' is not a finite number"},
        {"x eps\n0 1\n1 2(3)4\n", NULL, "'2(3)4'"},
        {"x;eps\n0;1,250(3)\n1;2\n", NULL, "decimal comma or a thousands separator"},
        {"9 9\n0 0 1\n0 1 1\n", "x, y, eps", "nor the size of the 2 that follow"},
        {"x eps\n0 1\n1 0x10\n", NULL, "'0x10'"},
        {"x eps\n0 n/a\n1 2\n2 3\n", NULL, "a.csv:2: "},
        {"0 n/a\n1 2\n2 3\n", "x, eps", "a.csv:1: "},
        {"x,eps\n0,1\n#N/A,2\n2,3\n", NULL, "'#N/A'"},
        {"x,eps\n0,1\n#####,2\n2,3\n", NULL, "'#####'"},
        {"x,eps\n0,5,1,5\n1,5,2,5\n", NULL, "decimal comma"},
        {"x;eps\n0;1,250\n1;2\n", NULL, "decimal comma or a thousands separator"},
        {"x;eps\n0,5;1.250\n1;2\n", NULL, "one decimal mark"},
        {"x(cm) eps\n0 1\n1 2\n", NULL, "unknown unit 'cm'"},
        {"a(cm) b\n0 1\n1 2\n", "x, eps", "unknown unit 'cm'"},
        {"x eps(MeV)\n0 1\n1 2\n", NULL, "does not convert to GeV^4"},
        {"x eps/T^4\n0 1\n1 2\n", NULL, "in units of T"},
        {"x T(MeV)\n0 1\n1 2\n", "x, T (GeV)", "two units"},
        {"x T vx\n# fm MeV\n0 1 0\n1 2 0\n", NULL, "a cell for each of the 3 columns"},
        {"x(fm) T(MeV)\n0 1 0\n1 2 0\n", NULL, "the header names 2 columns"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Error error;
        assert_refused(parse(cases[i][0], cases[i][1], &error), &error, cases[i][0], cases[i][2]);
    }
}

static void lists_ignored_columns_and_infers_a_lone_field(void **state) {
    (void)state;
    const ModelInputs u = {.list = (const Input[]){{.name = "u"}, {0}}};
    Error error;
    Text notes = {0};
    const TableRequest request = initial_request(&(InitialSource){.path = "a", .inputs = &u}, "z");
    Table *table = read_for(&request, "P z u v\n1 0 5 1\n1 1 6 1\n", &notes, &error);
    assert_null(values_of(table, "P"));
    release(table);
    table = read_for(&request, "0 5\n1 6\n", &notes, &error);
    assert_close(values_of(table, "u")[1], 6, 0);
    assert_string_equal(notes.data, "warning: a: these columns are not used: P, v\n");
    release(table);
    free(notes.data);
}

static void finds_the_time_that_a_table_states(void **state) {
    (void)state;
    const struct {
        const char *text;
        double time;
    } cases[] = {{"Profile at t = 1.5\nx eps\n0 1\n1 1\n", 1.5},
                 {"# tau_0: 0.6 fm/c, T = 3\nx eps\n0 1\n1 1\n", 0.6 * FM},
                 {"# Time=2\nx[fm] eps\n0 1\n1 1\n", 2 * FM},
                 {"# tau_in_fm 1.2 n= 2\nx eps\n0 1\n1 1\n", 1.2 * FM},
                 {"# t[fm] = 2\nx eps\n0 1\n1 1\n", 2 * FM},
                 {"t x Ttt\n3 0 1\n3 1 1\n", 3},
                 {"t x eps\n3 0 1\n3 1 1\n", 3},
                 {"tau[fm] x T\n3 0 1\n3 1 1\n", 3 * FM},
                 {"time x T\nnoon 0 1\nnoon 1 1\n", NAN},
                 {"# dt = 1, T = 2, time: 12:30\nx eps\n0 1\n1 1\n", NAN}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Table *table = accepted(cases[i].text, NULL);
        const double time = table->time;
        assert_true(isnan(cases[i].time) ? isnan(time) : fabs(time - cases[i].time) < 1e-14);
        release(table);
    }
}

/* As HDF5 delivers them: eps in the root and in a group, whose attribute gives it another unit. */
static void takes_the_nearest_dataset_and_the_nearest_remark(void **state) {
    (void)state;
    Column columns[] = {{.label.name = "x", .path = "/x"},
                        {.label.name = "eps", .path = "/eps"},
                        {.label.name = "e", .path = "/run/e", .nearness = 1}};
    Remark remarks[] = {{{"length", "1/MeV"}, NAN, .scope = "/run"},
                        {{"density", "GeV/fm^3"}, NAN, .scope = "/run"},
                        {{"tau", ""}, 2, .scope = "/run"},
                        {{"density", "MeV/fm^3"}, NAN, .scope = ""},
                        {{"length", "fm"}, NAN, .scope = ""}};
    Table table = {.request = initial_request(&(InitialSource){.inputs = &euler_inputs}, "x"),
                   .count = COUNT_OF(columns),
                   .columns = columns,
                   .remarks = {COUNT_OF(remarks), remarks}};
    Error error;
    assert_true(table_read_names(&table, &error) && table_read_units(&table, &error));
    assert_ptr_equal(table_find(&table, "eps"), &columns[2]);
    assert_close(columns[0].unit.factor, FM, 1e-14);
    assert_close(columns[2].unit.factor * pow(FM, 3), 1, 1e-14);
    table_read_time(&table, NAN);
    assert_close(table.time, 2000, 1e-12);
}

enum { ROWS = 6, COLUMNS = 4 };

typedef struct {
    const char *separator, *quote;
    char decimal_mark, exponent_mark;
} Style;

static void write_cell(Text *text, Style style, int column, const char *cell) {
    text_append(text, "%s%s%s%s", column ? style.separator : "", style.quote, cell, style.quote);
}

static void write_number(Text *text, Style style, int column, double value) {
    char *number = string_format("%.16e", value);
    *strchr(number, 'e') = style.exponent_mark;
    *strchr(number, '.') = style.decimal_mark;
    write_cell(text, style, column, number);
    free(number);
}

/* Random values of x, eps, vx and a column of no meaning, in a random layout. */
static char *write_random(uint64_t *seed, double values[ROWS][COLUMNS]) {
    static const char *const NAMES[COLUMNS][3] = {{"x", "X", "x [GeV^-1]"},
                                                  {"eps", "E", "Epsilon (GeV^4)"},
                                                  {"vx", "V_x", "velocity"},
                                                  {"Kn_u", "n (fm^-3)", "note"}};
    static const char *const SEPARATORS[] = {",", ", ", ";", " ; ", "\t", " ", "    "};
    static const char *const TITLES[] = {"", "Strip 12\n\n", "# made by a script, 2024\n",
                                         "sep=;\n"};
    static const char *const ENDS[] = {"\n", "\n", " \n", "\n\n", " # ok\n", "\n# 1 2 3 4\n"};
    Style style = {.separator = RANDOM_OF(seed, SEPARATORS)};
    style.quote = random_below(seed, 4) ? "" : "\"";
    style.decimal_mark = *style.separator != ',' && random_below(seed, 2) ? ',' : '.';
    style.exponent_mark = "eEdD"[random_below(seed, 4)];
    int shift = random_below(seed, COLUMNS);
    Text text = {0};
    text_append(&text, "%s", RANDOM_OF(seed, TITLES));
    text_append(&text, "%s", random_below(seed, 2) ? "# " : "");
    for (int j = 0; j < COLUMNS; j++)
        write_cell(&text, style, j, RANDOM_OF(seed, NAMES[(j + shift) % COLUMNS]));
    for (int i = 0; i < ROWS; i++) {
        text_append(&text, "%s", RANDOM_OF(seed, ENDS));
        for (int j = 0; j < COLUMNS; j++) {
            int column = (j + shift) % COLUMNS;
            values[i][column] = random_uniform(seed, -1, 1) + (column == 0 ? 2 * i : 0);
            write_number(&text, style, j, values[i][column]);
        }
    }
    return text.data;
}

static void any_layout_gives_the_same_numbers(void **state) {
    (void)state;
    uint64_t seed = 7;
    for (int trial = 0; trial < 2000; trial++) {
        double values[ROWS][COLUMNS];
        char *text = write_random(&seed, values);
        Table *table = accepted(text, NULL);
        assert_int_equal(table->rows, ROWS);
        for (int i = 0; i < ROWS; i++) {
            assert_close(values_of(table, "x")[i], values[i][0], 0);
            assert_close(values_of(table, "eps")[i], values[i][1], 0);
            assert_close(values_of(table, "vx")[i], values[i][2], 0);
        }
        release(table);
        free(text);
    }
}

static void damaged_tables_stay_ordered_or_are_refused(void **state) {
    (void)state;
    uint64_t seed = 8;
    for (int trial = 0; trial < 5000; trial++) {
        double values[ROWS][COLUMNS];
        char *whole = write_random(&seed, values);
        char *text = damaged(trial % 2 ? whole : "x(fm), T_MeV\n[fm] [MeV]\n0, 1\n1, 2\n", &seed);
        char *columns = trial % 3 ? NULL : damaged("x [fm], T", &seed);
        Error error;
        Table *table = parse(text, columns, &error);
        if (!table)
            assert_refused(false, &error, text, "a.csv:");
        for (int i = 1; table && i < table->rows; i++) {
            const double *x = values_of(table, "x");
            assert_true(isfinite(x[i]) && x[i] > x[i - 1]);
        }
        release(table);
        free(columns);
        free(text);
        free(whole);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_tables_as_people_save_them),
        cmocka_unit_test(converts_units),
        cmocka_unit_test(names_the_ambiguity_or_the_fault),
        cmocka_unit_test(lists_ignored_columns_and_infers_a_lone_field),
        cmocka_unit_test(finds_the_time_that_a_table_states),
        cmocka_unit_test(takes_the_nearest_dataset_and_the_nearest_remark),
        cmocka_unit_test(any_layout_gives_the_same_numbers),
        cmocka_unit_test(damaged_tables_stay_ordered_or_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
