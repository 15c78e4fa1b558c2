#include "refusal.h"

#include "config/ini_file.h"
#include "tables/text_file.h"

static void assert_value(const char *written, const char *expected) {
    char *text = string_format("[s]\nkey = %s\n", written);
    Settings ini = {0};
    Error error;
    assert_true(ini_file_parse(text, "a.ini", &ini, &error));
    assert_int_equal(ini.count, 1);
    assert_string_equal(ini.items[0].value, expected);
    settings_free(&ini);
    free(text);
}

static void refused(const char *text, const char *cause) {
    Settings ini = {0};
    Error error;
    assert_refused(ini_file_parse(text, "a.ini", &ini, &error), &error, text, cause);
    settings_free(&ini);
}

static void separates_values_from_quotes_and_comments(void **state) {
    (void)state;
    const char *const cases[][2] = {
        {"1 # one", "1"},
        {"1\t; one", "1"},
        {"run#2;b", "run#2;b"},
        {"# nothing", ""},
        {"", ""},
        {"\"a # b\" # c", "a # b"},
        {"'it''s'", "it's"},
        {"it's # 'a'", "it's"},
        {u8"\u201CF2\u201D", "F2"},
        {"C:\\runs\\new", "C:\\runs\\new"},
        {"x >= 0 ? 1 : 2", "x >= 0 ? 1 : 2"},
        {u8"\u00A0a\u2013b\u00A0", u8"a\u2013b"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_value(cases[i][0], cases[i][1]);
}

static void names_the_line_and_the_cause(void **state) {
    (void)state;
    refused("cells = 3\n", "a.ini:1: the key 'cells' stands before any [section]");
    refused("\n[grid\n", "a.ini:2: '[grid' lacks");
    refused("[grid] cells = 3\n", "its own line");
    refused("[grid]\ncells 3\n", "a.ini:2: 'cells 3' is not 'key = value'");
    refused("[grid]\ncells # = 3\n", "is not 'key = value'");
    refused("[grid]\n= 3\n", "is not 'key = value'");
    refused("[initial]\neps = 1\n  + (x > 0 ? 1 : 2)\n", "must stay on one line");
    refused("[s]\nk = \"a\n", "never closed");
    refused("[s]\nk = \"1\", \"2\"\n", "follows the closing quote");
}

static void never_cuts_a_line(void **state) {
    (void)state;
    const int longest = MAX_LINE_BYTES - (int)strlen("key = ");
    char *value = string_format("%0*d", longest, 7);
    assert_value(value, value);
    char *texts[] = {string_format("[s]\nkey = %s1\n", value), string_format("[%.49s]\n", value),
                     string_format("[s]\n%.300s = 1\n", value),
                     string_format("[s]\n#%.198s a = 1\nb\n", value)};
    const char *const causes[] = {"a.ini:2: the line has 65537 bytes", "limit of 48",
                                  "limit of 128", "a.ini:3: 'b'"};
    for (int i = 0; i < COUNT_OF(texts); i++) {
        refused(texts[i], causes[i]);
        free(texts[i]);
    }
    free(value);
}

static void any_quoted_value_reads_back(void **state) {
    (void)state;
    uint64_t seed = 4;
    for (int i = 0; i < 5000; i++) {
        char *value = damaged(i % 2 ? "ab" : u8"\u201Ca b\u201D", &seed);
        char *quoted = ini_file_quote(value);
        for (char *end = value; (end = strchr(end, '\n'));)
            *end = ' ';
        assert_value(quoted, value);
        free(quoted);
        free(value);
    }
}

static const struct {
    const char *section, *key, *value;
} ENTRIES[] = {{"Grid", "x", "-15*fm, 15*fm"},
               {"Grid", "x", "0, 1"},
               {"initial", "eps", "x <= 0 ? 1 : 2"},
               {"output", "directory", "runs/a b"}};

/* ENTRIES in a random layout. Notes the line of each. */
static char *write_random(uint64_t *seed, int *lines) {
    static const char *const BLANKS[] = {"", "", " ", "\t", "    ", u8"\u00A0"};
    static const char *const ENDS[] = {"", " ", " # it's = [so]", "\t; \"a"};
    static const char *const FILLERS[] = {"", " \t", "# a = 1", "  ; [b]", "```ini"};
    static const char *const QUOTES[] = {"", "", "\"", "'"};
    Text text = {0};
    for (int i = 0, line = 0; i < COUNT_OF(ENTRIES); i++) {
        const char *blank = RANDOM_OF(seed, BLANKS), *quote = RANDOM_OF(seed, QUOTES);
        if (i == 0 || strcmp(ENTRIES[i].section, ENTRIES[i - 1].section) != 0) {
            text_append(&text, "%s[%s%s%s]", blank, blank, ENTRIES[i].section, blank);
            text_append(&text, "%s\n", RANDOM_OF(seed, ENDS));
            line++;
        }
        for (; random_below(seed, 2); line++)
            text_append(&text, "%s\n", RANDOM_OF(seed, FILLERS));
        text_append(&text, "%s%s", RANDOM_OF(seed, BLANKS), ENTRIES[i].key);
        text_append(&text, "%s%c%s", blank, random_below(seed, 4) ? '=' : ':', blank);
        text_append(&text, "%s%s%s%s\n", quote, ENTRIES[i].value, quote, RANDOM_OF(seed, ENDS));
        lines[i] = ++line;
    }
    return text.data;
}

static void any_layout_gives_the_same_entries(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int trial = 0; trial < 2000; trial++) {
        int lines[COUNT_OF(ENTRIES)];
        char *text = write_random(&seed, lines);
        Settings ini = {0};
        Error error;
        assert_true(ini_file_parse(text, "a.ini", &ini, &error));
        assert_int_equal(ini.count, COUNT_OF(ENTRIES));
        for (int i = 0; i < COUNT_OF(ENTRIES); i++) {
            char *key = string_format("%s.%s", ENTRIES[i].section, ENTRIES[i].key);
            char *origin = string_format("a.ini:%d", lines[i]);
            assert_string_equal(ini.items[i].key, key);
            assert_string_equal(ini.items[i].value, ENTRIES[i].value);
            assert_string_equal(ini.items[i].origin, origin);
            free(origin);
            free(key);
        }
        settings_free(&ini);
        free(text);
    }
}

static void damaged_files_parse_or_name_a_line(void **state) {
    (void)state;
    uint64_t seed = 6;
    for (int trial = 0; trial < 5000; trial++) {
        int lines[COUNT_OF(ENTRIES)];
        char *whole = write_random(&seed, lines), *text = damaged(whole, &seed);
        Settings ini = {0};
        Error error;
        if (!ini_file_parse(text, "a.ini", &ini, &error))
            assert_refused(false, &error, text, "a.ini:");
        settings_free(&ini);
        free(text);
        free(whole);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(separates_values_from_quotes_and_comments),
        cmocka_unit_test(names_the_line_and_the_cause),
        cmocka_unit_test(never_cuts_a_line),
        cmocka_unit_test(any_quoted_value_reads_back),
        cmocka_unit_test(any_layout_gives_the_same_entries),
        cmocka_unit_test(damaged_files_parse_or_name_a_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
